"""An S3 server on loopback."""

import contextlib

import boto3
from moto.server import ThreadedMotoServer

KEY, SECRET = "AKIASTUDY", "s3cret/of+the-study"


@contextlib.contextmanager
def s3_bucket(port, name):
    """The server keeps its buckets for as long as this process lives, so this one is deleted afterwards."""
    server = ThreadedMotoServer("127.0.0.1", port, verbose=False)
    server.start()
    try:
        session = boto3.Session(aws_access_key_id=KEY, aws_secret_access_key=SECRET, region_name="us-east-1")
        bucket = session.resource("s3", endpoint_url=f"http://127.0.0.1:{port}").create_bucket(Bucket=name)
        try:
            yield bucket
        finally:
            bucket.objects.delete()
            bucket.delete()
    finally:
        server.stop()


def portal_path(code, name, day="2024-04-23"):
    return f"v2/566/1/1/participant_data/{day}/{code}-3YK3K15223/raw_data/v6/{name}"
