"""What `simulate` and `dual` share: spreading runs, stopping, and the `Estimate`."""
