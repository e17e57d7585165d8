import signal
import time

from voterlib._cli.time_limit import within


def test_the_limit_holds_in_a_job_that_ignores_ctrl_c():
    def slow():
        for _ in range(500):
            time.sleep(0.01)
        return "finished"

    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert within(0.05, slow) is None
        assert signal.getsignal(signal.SIGINT) is signal.SIG_IGN
    finally:
        signal.signal(signal.SIGINT, previous)
