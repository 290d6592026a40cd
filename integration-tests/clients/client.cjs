// Round-trips a directory with the JavaScript SDK at its defaults: client.cjs BUCKET FROM TO.
// The environment names the endpoint.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { pipeline } = require("node:stream/promises");
const { S3, GetObjectCommand, PutObjectCommand, paginateListObjectsV2 } = require("@aws-sdk/client-s3");
const { Upload } = require("@aws-sdk/lib-storage");
const { getSignedUrl } = require("@aws-sdk/s3-request-presigner");

const [Bucket, source, target] = process.argv.slice(2);
const client = new S3();

async function upload() {
  for (const name of fs.readdirSync(source, { recursive: true })) {
    const file = path.join(source, name);
    if (!fs.statSync(file).isFile()) continue;
    const params = { Bucket, Key: `first/${name}`, Body: fs.createReadStream(file) };
    await (name === "large" ? new Upload({ client, params }).done() : client.putObject(params));
  }
}

async function copyAndDownload() {
  for await (const page of paginateListObjectsV2({ client, pageSize: 2 }, { Bucket, Prefix: "first/" })) {
    for (const entry of page.Contents) {
      const name = entry.Key.slice("first/".length);
      const Key = `tree/${name}`;
      await client.copyObject({ Bucket, Key, CopySource: encodeURIComponent(`${Bucket}/${entry.Key}`) });
      fs.mkdirSync(path.dirname(path.join(target, name)), { recursive: true });
      await pipeline((await client.getObject({ Bucket, Key })).Body, fs.createWriteStream(path.join(target, name)));
    }
    await client.deleteObjects({ Bucket, Delete: { Objects: page.Contents.map(({ Key }) => ({ Key })) } });
  }
}

async function presign() {
  const Key = "signed é+ &";
  const put = await getSignedUrl(client, new PutObjectCommand({ Bucket, Key, Metadata: { a: "1" } }));
  assert.equal((await fetch(put, { method: "PUT", body: "by URL" })).status, 200);
  const answer = await fetch(await getSignedUrl(client, new GetObjectCommand({ Bucket, Key })));
  assert.equal(await answer.text(), "by URL");
  assert.equal(answer.headers.get("x-amz-meta-a"), "1");
  await client.deleteObject({ Bucket, Key });
}

client.createBucket({ Bucket }).then(upload).then(copyAndDownload).then(presign);
