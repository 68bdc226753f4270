"""Encrypt a bucket's key with the installation's secret key, which is in neither the database nor a backup."""

import base64
import json
from dataclasses import asdict, dataclass, field

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from ingest.sources.faults import Fault, SourceFails


@dataclass(frozen=True)
class Key:
    name: str = field(repr=False)
    secret: str = field(repr=False)
    session_token: str = field(default="", repr=False)
    region: str = ""


def encrypted(key: Key) -> str:
    if not (key.name and key.secret):
        raise SourceFails(Fault.NO_KEY())
    return _cipher().encrypt(json.dumps(asdict(key)).encode()).decode()


def decrypted(text: str) -> Key:
    try:
        return Key(**json.loads(_cipher().decrypt(text)))
    except InvalidToken:
        raise SourceFails(Fault.KEY_LOST()) from None


def _cipher() -> Fernet:
    return Fernet(base64.urlsafe_b64encode(salted_hmac("sources", "key", algorithm="sha256").digest()))
