package io.rackweave.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.testing.Secrets;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Configuration;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

/** A presigned PUT on a bare socket, which can stop in mid-body as no SDK will. */
final class RawUpload {
    private RawUpload() {}

    /** Announces {@code declared} bytes, sends only {@code sent}, and leaves the connection open. */
    static Socket begin(URI endpoint, Secrets secrets, String bucket, String key, long declared, SeededBytes sent)
            throws IOException {
        try (S3Presigner presigner = S3Presigner.builder()
                .endpointOverride(endpoint)
                .region(Region.US_EAST_1)
                .serviceConfiguration(
                        S3Configuration.builder().pathStyleAccessEnabled(true).build())
                .credentialsProvider(StaticCredentialsProvider.create(
                        AwsBasicCredentials.create(secrets.accessKey(), secrets.secretKey())))
                .build()) {
            String target = presigner
                    .presignPutObject(presign -> presign.signatureDuration(Duration.ofHours(1))
                            .putObjectRequest(put -> put.bucket(bucket).key(key)))
                    .url()
                    .getFile();
            Socket socket = connect(endpoint);
            socket.getOutputStream()
                    .write("PUT %s HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\n\r\n"
                            .formatted(target, endpoint.getAuthority(), declared)
                            .getBytes(UTF_8));
            sent.open().transferTo(socket.getOutputStream());
            return socket;
        }
    }

    static Socket connect(URI endpoint) throws IOException {
        Socket socket = new Socket(InetAddress.ofLiteral(endpoint.getHost()), endpoint.getPort());
        socket.setSoTimeout(60_000);
        return socket;
    }
}
