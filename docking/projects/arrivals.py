"""Files that wait in an open dialog. Any of the server's processes may need them, so they are on the disk.

An inventory lists container numbers, and a server may be killed at any moment. So each file is encrypted, with a
key that is never stored.
"""

import secrets
import shutil
from pathlib import Path

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from docking.errors import InputError
from docking.projects.disk import is_safe_name, older_than, write_whole

_FOLDER = "arrivals"
_KEPT_S = 86_400
"""For a dialog whose tab was closed."""
_NONCE_BYTES = 12
_GONE = "These files are no longer kept. Cancel, and give them again."


def new_key() -> str:
    return secrets.token_hex(32)


class Arrivals:
    def __init__(self, data_folder: Path, id: str, key: str) -> None:
        if not is_safe_name(id):
            raise InputError(_GONE)
        self._folder, self._key = data_folder / _FOLDER / id, key

    def keep(self, digest: str, data: bytes) -> None:
        nonce = secrets.token_bytes(_NONCE_BYTES)
        write_whole(self._folder / digest, nonce, self._cipher().encrypt(nonce, data, None), durable=False)

    def data(self, digest: str) -> bytes:
        try:
            sealed = (self._folder / digest).read_bytes()
            return self._cipher().decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], None)
        except (OSError, ValueError, InvalidTag):
            raise InputError(_GONE) from None

    def end(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _cipher(self) -> AESGCM:
        return AESGCM(bytes.fromhex(self._key))


def tidy(data_folder: Path) -> None:
    """Also `drops`, where a server that wrote project format 2 kept such files as they came."""
    for folder in (data_folder / "drops", *older_than(data_folder / _FOLDER, "*/", _KEPT_S)):
        shutil.rmtree(folder, ignore_errors=True)
