"""The server's log: plain lines for a terminal, or one JSON object a line for a collector."""

import datetime
import json
import logging

from bubbledash.services.config import Config


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.datetime.fromtimestamp(record.created, datetime.UTC)
        entry = {"time": moment.isoformat(timespec="milliseconds"), "level": record.levelname.lower()}
        entry |= {"logger": record.name, "message": record.getMessage(), **getattr(record, "facts", {})}
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        facts = "".join(f" {name}={value!r}" for name, value in getattr(record, "facts", {}).items())
        return f"{self.formatTime(record, '%H:%M:%S')} {record.levelname.lower()}: {record.message}{facts}"


def start_logging(config: Config) -> None:
    """Log to stderr. A record's `extra={"facts": {...}}` become fields."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if config.log_format == "json" else _Text())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logging.getLogger("bubbledash").setLevel(logging.INFO)
    # It warns whenever a request has to wait for a thread, which is normal.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
