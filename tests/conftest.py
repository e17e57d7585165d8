import os
import signal

os.environ["TQDM_DISABLE"] = "1"  # progress=True still shows a bar

# A job in a shell's background ignores SIGINT, and the tests of Ctrl-C would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
