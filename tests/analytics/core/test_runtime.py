import threading

import pytest

from bubbledash.analytics.core import runtime

FOUR = runtime.Runtime(threads=4)


def test_results_keep_their_order_and_the_first_error_is_raised():
    def fail_late(item):
        if item >= 30:
            raise ValueError(item)

    with runtime.using(FOUR):
        assert runtime.parallel_map(lambda item: item * 2, range(200)) == list(range(0, 400, 2))
        with pytest.raises(ValueError, match=r"^30$"):
            runtime.parallel_map(fail_late, range(200))


def test_a_short_job_finishes_while_a_long_one_fills_the_pool():
    release, begun = threading.Event(), threading.Semaphore(0)

    def long_job():
        with runtime.using(runtime.Runtime(threads=1000)):
            runtime.parallel_map(lambda _: (begun.release(), release.wait(60)), range(1000))

    thread = threading.Thread(target=long_job)
    thread.start()
    for _ in range(2):
        begun.acquire()
    with runtime.using(FOUR):
        assert runtime.parallel_map(str, range(3)) == ["0", "1", "2"]
    assert thread.is_alive()
    release.set()
    thread.join()


@pytest.mark.parametrize(("count", "sizes"), [(0, []), (80, [80]), (81, [21, 21, 21, 18]), (400, [50] * 8)])
def test_work_too_large_for_one_block_is_shared_evenly_among_threads(count, sizes):
    with runtime.using(FOUR):
        blocks = runtime.even_blocks(count, 80)
    assert [block.stop - block.start for block in blocks] == sizes
    assert [item for block in blocks for item in range(count)[block]] == list(range(count))
