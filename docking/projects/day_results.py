"""What is kept of each day's work, beside its records: the forecast as issued, the review, and what was learned."""

import datetime
import io
import json
import zipfile
import zlib
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from docking.errors import InputError
from docking.model.alert import Alert
from docking.model.base import Record
from docking.monitoring.forecast import Forecast
from docking.monitoring.logbook import DayScore
from docking.pipeline.days import Learned, is_repair
from docking.projects import codec
from docking.projects.disk import read_whole, write_whole
from docking.projects.journal import FORECAST, LEARNED, REVIEW
from docking.projects.stored import FORMAT_VERSION, PUT_BACK, damaged, unwrapped, wrapped

_ARRAYS = "xy_m", "rsrp_dbm", "sd_db"
_MOST_BYTES = 2e9


class Review(Record):
    records: str
    """A hash of the day's records that it was made from."""
    began_with: tuple[str, ...]
    """The alerts that were open that morning, by key and time."""
    score: DayScore
    alerts: tuple[Alert, ...]
    """All that were open at some time of the day."""

    def lasting(self) -> tuple[Alert, ...]:
        return tuple(alert for alert in self.alerts if alert.ended is None and not is_repair(alert))


class DayResults:
    def __init__(self, days: Path) -> None:
        self._days = days

    def _path(self, day: datetime.date, name: str) -> Path:
        return self._days / day.isoformat() / name

    def has_forecast(self, day: datetime.date) -> bool:
        return self._path(day, FORECAST).exists()

    def issue(self, day: datetime.date, forecast: Forecast) -> None:
        about = {each.name: getattr(forecast, each.name) for each in fields(forecast) if each.name not in _ARRAYS}
        header, data = (
            json.dumps({"format": "docking-forecast", "version": FORMAT_VERSION, "forecast": about}),
            io.BytesIO(),
        )
        hundredths = {name: np.round(100 * getattr(forecast, name)).astype(np.int32) for name in _ARRAYS}
        np.savez_compressed(data, header=np.frombuffer(header.encode(), np.uint8), **hundredths)
        write_whole(self._path(day, FORECAST), data.getvalue())

    def forecast(self, day: datetime.date) -> Forecast | None:
        if not (path := self._path(day, FORECAST)).exists():
            return None
        try:
            with np.load(io.BytesIO(read_whole(path))) as stored:
                if sum(each.file_size for each in stored.zip.infolist()) > _MOST_BYTES:
                    raise ValueError("it is too large")
                about = unwrapped("forecast", stored["header"].tobytes(), str(path))[1]
                about |= {name: stored[name] / 100 for name in _ARRAYS}
            forecast = Forecast(**about | {name: tuple(about[name]) for name in ("cells", "heights_m")})
            shape = len(forecast.heights_m), len(forecast.cells), len(forecast.xy_m)
            if not forecast.rsrp_dbm.shape == forecast.sd_db.shape == shape:
                raise ValueError("its parts differ in size")
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, EOFError, OSError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{path} is damaged. {PUT_BACK} If you delete it, that day is forecast anew.") from error
        return forecast

    def review(self, day: datetime.date) -> Review | None:
        if not (path := self._path(day, REVIEW)).exists():
            return None
        try:
            return Review.model_validate(unwrapped("review", read_whole(path), str(path))[1])
        except ValidationError as error:
            raise damaged(str(path), error) from error

    def write_review(self, day: datetime.date, review: Review) -> None:
        write_whole(self._path(day, REVIEW), wrapped("review", review))

    def learned(self, day: datetime.date, stamp: str) -> Learned | None:
        """None too where it is damaged or of another release, since it can be learned again."""
        with suppress(OSError, zlib.error, codec.Unreadable), self._path(day, LEARNED).open("rb") as file:
            if file.read(len(stamp)) == stamp.encode():
                return codec.decode(bytearray(zlib.decompress(file.read())))
        return None

    def keep(self, day: datetime.date, stamp: str, learned: Learned) -> None:
        write_whole(self._path(day, LEARNED), stamp.encode() + zlib.compress(b"".join(codec.encode(learned)), 1))

    def drop_learned(self, day: datetime.date) -> None:
        with suppress(OSError):
            self._path(day, LEARNED).unlink()
