"""Every cause for which a source can fail."""

from enum import unique

from analysis.errors import Refusal
from analysis.messages import Wording


@unique
class Fault(Wording, prefix="source"):
    NO_ADDRESS = "Give a folder's full path, or an address such as s3://bucket/v2/123/1/1/."
    NO_SERVER = "Give the S3 server as https://host, or leave it empty for Amazon's."
    NOT_ALLOWED = "The operator has not allowed {place}. It must be listed in STRESSMAP_WATCHABLE."
    OWN_FOLDER = "{folder} holds Stressmap's own data, or lies within it."
    NO_FOLDER = "The folder {folder} is not there. Is its disk mounted?"
    UNREADABLE = "{path} cannot be read: {cause}."
    NO_KEY = "A bucket needs an access key and its secret."
    KEY_LOST = "The stored secret cannot be read, as the installation's secret key has changed. Enter it again."
    KEY_REFUSED = "The server refused the access key or its secret ({answer}). Enter a new one."
    DENIED = "The key may not read {path} ({answer}). Check the path, and the key's rights."
    NO_BUCKET = "The server has no bucket {bucket}."
    UNREACHABLE = "The server {server} does not answer ({cause})."
    SERVER_ERROR = "The server {server} gave an error ({answer})."
    NOT_STORED = "{cause}"


class SourceFails(Refusal):
    def __init__(self, fault: str):
        super().__init__(fault)
        self.fault = fault
