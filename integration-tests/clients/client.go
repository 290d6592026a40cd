// Round-trips a directory with the Go SDK at its defaults: go-client BUCKET FROM TO.
// The environment names the endpoint.
package main

import (
	"context"
	"io"
	"io/fs"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/feature/s3/transfermanager"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	ctx := context.Background()
	bucket, source, target := &os.Args[1], os.Args[2], os.Args[3]
	client := s3.NewFromConfig(must(config.LoadDefaultConfig(ctx)))
	must(client.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: bucket}))

	check(fs.WalkDir(os.DirFS(source), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		key, file := aws.String("first/"+name), must(os.Open(filepath.Join(source, name)))
		if name == "large" {
			input := &transfermanager.UploadObjectInput{Bucket: bucket, Key: key, Body: file}
			must(transfermanager.New(client).UploadObject(ctx, input))
		} else {
			must(client.PutObject(ctx, &s3.PutObjectInput{Bucket: bucket, Key: key, Body: file}))
		}
		return nil
	}))

	listing := &s3.ListObjectsV2Input{Bucket: bucket, Prefix: aws.String("first/"), MaxKeys: aws.Int32(2)}
	for pages := s3.NewListObjectsV2Paginator(client, listing); pages.HasMorePages(); {
		var copied []types.ObjectIdentifier
		for _, entry := range must(pages.NextPage(ctx)).Contents {
			name := strings.TrimPrefix(*entry.Key, "first/")
			key, from := aws.String("tree/"+name), aws.String(url.QueryEscape(*bucket+"/"+*entry.Key))
			must(client.CopyObject(ctx, &s3.CopyObjectInput{Bucket: bucket, Key: key, CopySource: from}))
			body := must(client.GetObject(ctx, &s3.GetObjectInput{Bucket: bucket, Key: key})).Body
			check(os.MkdirAll(filepath.Dir(filepath.Join(target, name)), 0o700))
			check(os.WriteFile(filepath.Join(target, name), must(io.ReadAll(body)), 0o600))
			copied = append(copied, types.ObjectIdentifier{Key: entry.Key})
		}
		must(client.DeleteObjects(ctx, &s3.DeleteObjectsInput{Bucket: bucket, Delete: &types.Delete{Objects: copied}}))
	}
}
