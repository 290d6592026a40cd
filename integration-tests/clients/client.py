"""Round-trips a directory with boto3 at its defaults: client.py BUCKET FROM TO. The environment names the endpoint."""

import os
import pathlib
import ssl
import sys
import urllib.request

import boto3

bucket, source, target = sys.argv[1], pathlib.Path(sys.argv[2]), pathlib.Path(sys.argv[3])
s3 = boto3.client("s3")
s3.create_bucket(Bucket=bucket)

for file in source.rglob("*"):
    if file.is_file():
        s3.upload_file(str(file), bucket, f"first/{file.relative_to(source)}")

for page in s3.get_paginator("list_objects_v2").paginate(Bucket=bucket, Prefix="first/", PaginationConfig={"PageSize": 2}):
    for entry in page["Contents"]:
        name = entry["Key"].removeprefix("first/")
        s3.copy({"Bucket": bucket, "Key": entry["Key"]}, bucket, f"tree/{name}")
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        s3.download_file(bucket, f"tree/{name}", str(target / name))
    s3.delete_objects(Bucket=bucket, Delete={"Objects": [{"Key": entry["Key"]} for entry in page["Contents"]]})


def presigned(operation, method, body=None, headers={}, **parameters):
    url = s3.generate_presigned_url(operation, Params={"Bucket": bucket, **parameters})
    assert "AWSAccessKeyId=" in url, "boto3 no longer presigns with SigV2"
    request = urllib.request.Request(url, data=body, headers=headers, method=method)
    return urllib.request.urlopen(request, context=ssl.create_default_context(cafile=os.environ["AWS_CA_BUNDLE"]))


key = "signed é+ &"
presigned("put_object", "PUT", b"by URL", {"Content-Type": "text/plain"}, Key=key, ContentType="text/plain", Metadata={"a": "1"})
answer = presigned("get_object", "GET", Key=key, ResponseContentDisposition='attachment; filename="a b"')
assert answer.read() == b"by URL"
assert (answer.headers["x-amz-meta-a"], answer.headers["content-disposition"]) == ("1", 'attachment; filename="a b"')
assert b"<Key>signed" in presigned("list_objects_v2", "GET").read()
presigned("delete_object", "DELETE", Key=key)

customer_key = {"SSECustomerAlgorithm": "AES256", "SSECustomerKey": os.urandom(32)}
try:
    s3.upload_file(str(source / "large"), bucket, "secret", ExtraArgs=dict(customer_key))
    assert s3.get_object(Bucket=bucket, Key="secret", **customer_key)["Body"].read() == (source / "large").read_bytes()
    s3.delete_object(Bucket=bucket, Key="secret")
    assert s3.meta.endpoint_url.startswith("https:"), "a customer's key was taken over plain HTTP"
except boto3.exceptions.S3UploadFailedError as refusal:
    assert s3.meta.endpoint_url.startswith("http:") and "HTTPS" in str(refusal), refusal
