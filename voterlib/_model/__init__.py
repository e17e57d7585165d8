"""What is asked about: the process, its rules and rates, initial states and observables."""
