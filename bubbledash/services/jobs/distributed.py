"""The cache and job records in Redis, and jobs on Celery workers. Needs the `team` extra."""

import contextlib
import logging
import secrets
import threading
from dataclasses import replace
from typing import Any

from celery import Celery, signals
from kombu.exceptions import OperationalError
from pydantic import TypeAdapter

from bubbledash.errors import BubbledashError
from bubbledash.services.config import Config
from bubbledash.services.jobs import codec
from bubbledash.services.jobs.cache import Cache, algorithm_version
from bubbledash.services.jobs.files import JobFiles
from bubbledash.services.jobs.redis_link import FOR_HEALTH, RedisLink, timed_out
from bubbledash.services.jobs.redis_stores import RedisBytes, RedisFiles
from bubbledash.services.jobs.tasks import Change, Job, Task, UnavailableError, carry_out, change_running

_log = logging.getLogger(__name__)
_JOBS, _WORKERS, _QUEUE = "bubbledash:jobs", "bubbledash:workers", "bubbledash"
_TASK = "bubbledash:task:"
_JOB: TypeAdapter[Job | None] = TypeAdapter(Job | None)
_DAY = 24 * 3600
_NO_WORKER = "No worker is running, so the calculation cannot start. Ask the operator to start one."
_WORKER_LOST = "The worker that was running this calculation has stopped. Nothing saved was lost."


class DistributedRunner:
    def __init__(self, config: Config, is_worker: bool = False) -> None:
        self._timeout, self._grace = config.worker_timeout, config.worker_grace
        # The key and the encoded task of each attempt that this process is running.
        self._running: dict[str, tuple[str, bytes]] = {}
        url, tls = config.redis_connection()
        self._link = RedisLink(config, patient=is_worker)
        self._redis, self.reaching = self._link.client, self._link.reaching
        self.cache = Cache(RedisBytes(self._link), shared=True)
        self.files: JobFiles = RedisFiles(self._link)
        self._celery = Celery("bubbledash", broker=url, set_as_current=False)
        self._celery.conf.update(
            broker_use_ssl=tls,
            broker_transport_options={
                "socket_connect_timeout": self._link.timeout,
                "socket_timeout": self._link.timeout,
                "max_retries": 0,
            },
            task_default_queue=_QUEUE,
            task_ignore_result=True,
            task_acks_late=True,
            task_publish_retry_policy={"max_retries": 0},
            worker_prefetch_multiplier=1,
            worker_hijack_root_logger=False,
            worker_enable_remote_control=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
        )

        @self._celery.task(name="bubbledash.run", shared=False)
        def run(key: str, attempt: str) -> None:
            with contextlib.suppress(UnavailableError):
                carry_out(lambda: self._load(key, attempt), key, attempt, self, self.cache)
            self._running.pop(attempt, None)

        self._run = run

    def now(self) -> float:
        """Return the time by Redis's clock, since the machines' own may differ."""
        with self.reaching():
            seconds, microseconds = self._redis.time()
        return seconds + microseconds / 1e6

    def get(self, key: str) -> Job | None:
        with self.reaching():
            return _JOB.validate_json(self._redis.hget(_JOBS, key) or "null")

    def jobs(self) -> dict[str, Job]:
        with self.reaching():
            stored = self._redis.hgetall(_JOBS)
        return {key.decode(): job for key, text in stored.items() if (job := _JOB.validate_json(text))}

    def change(self, key: str, change: Change) -> Job | None:
        def transaction(pipe: Any) -> Job | None:
            job = change(_JOB.validate_json(pipe.hget(_JOBS, key) or "null"))
            pipe.multi()
            if job is None:
                pipe.hdel(_JOBS, key)
            else:
                pipe.hset(_JOBS, key, _JOB.dump_json(job))
            return job

        with self.reaching():
            return self._redis.transaction(transaction, _JOBS, value_from_callable=True)

    def submit(self, task: Task, attempt: str) -> None:
        payload = codec.encode((algorithm_version(), codec.name_of(task.function), task.args))
        self._link.set(_TASK + attempt, payload, _DAY)
        self._enqueue(task.key, attempt)

    def _enqueue(self, key: str, attempt: str) -> None:
        with self.reaching():
            try:
                self._run.delay(key, attempt)
            except OperationalError as error:
                # A connection that a restart has closed is made again. A timeout is not waited for twice.
                if timed_out(error):
                    raise
                self._run.delay(key, attempt)

    def supervise(self, key: str, job: Job) -> Job:
        now = self.now() if job.state == "running" else job.beat
        if now - job.beat < self._timeout:
            return job
        if job.taken or not self._workers():
            message = _WORKER_LOST if job.taken else _NO_WORKER
            change_running(self, key, job.attempt, state="failed", message=message)
            return replace(job, state="failed", message=message)
        # Its message may have died with a worker. A second one is harmless: only one worker can take a job.
        if change_running(self, key, job.attempt, beat=now):
            self._enqueue(key, job.attempt)
        return job

    def trouble(self) -> str | None:
        try:
            with self.reaching():
                self._link.try_write()
            return None if self._workers() else "No worker is running."
        except UnavailableError as error:
            return FOR_HEALTH.get(str(error), str(error))

    def _workers(self) -> int:
        with self.reaching():
            return self._redis.zcount(_WORKERS, self.now() - self._timeout, "+inf")

    def work(self, concurrency: int) -> None:
        """Run a worker until it is told to stop. It uses threads, as the kernels release the GIL.

        Its jobs then get the grace period to finish, after which they go back to the queue.
        """
        name, stopping, stopped = secrets.token_hex(4), threading.Event(), threading.Event()

        def show_life() -> None:
            while True:
                with contextlib.suppress(UnavailableError), self.reaching():
                    self._redis.zadd(_WORKERS, {name: (now := self.now())})
                    self._redis.zremrangebyscore(_WORKERS, 0, now - _DAY)
                if stopped.wait(self._timeout / 4):
                    return

        def leave() -> None:
            stopping.wait()
            stopped.wait(self._grace)
            while not stopped.wait(0.2):
                for attempt, (key, payload) in self._running.copy().items():
                    with contextlib.suppress(UnavailableError):
                        self._hand_back(key, attempt, payload)

        signals.worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)
        threading.Thread(target=show_life, name="heartbeat", daemon=True).start()
        leaver = threading.Thread(target=leave, name="hand-back", daemon=True)
        leaver.start()
        quiet = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True, "quiet": True}
        try:
            self._celery.Worker(
                hostname=name, pool="threads", concurrency=concurrency, redirect_stdouts=False, **quiet
            ).start()
        finally:
            stopped.set()
            stopping.set()
            leaver.join()

    def _hand_back(self, key: str, attempt: str, payload: bytes) -> None:
        """Queue the job as a new attempt. The old one stops at its next heartbeat."""
        again = secrets.token_hex(8)
        with self.reaching():
            self._redis.set(_TASK + again, payload, ex=_DAY)
            unstarted = {"taken": False, "progress": 0.0, "seconds_left": None, "beat": self.now()}
            if change_running(self, key, attempt, attempt=again, **unstarted):
                self._enqueue(key, again)
                _log.info("Job handed back")
        self._running.pop(attempt, None)

    def close(self) -> None:
        self._celery.close()
        self._link.close()

    def _load(self, key: str, attempt: str) -> Task:
        with self.reaching():
            payload = self._redis.getdel(_TASK + attempt)
        if payload is None:
            raise BubbledashError("The calculation waited too long, or Redis ran out of memory.")
        self._running[attempt] = key, payload
        version, function, args = codec.decode(payload)
        if version != algorithm_version():
            raise BubbledashError(
                "The worker runs another version of Bubbledash than the web app. Tell the operator."
            )
        return Task(codec.resolve(function), args)
