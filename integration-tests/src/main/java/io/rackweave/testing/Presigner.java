package io.rackweave.testing;

import java.net.URI;
import java.time.Duration;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;

/** Makes URLs for clients that write HTTP by hand, signed by the SDK's signer. */
public record Presigner(URI endpoint, Secrets secrets) {
    public URI url(String method, String bucket, String key) {
        SdkHttpRequest unsigned = SdkHttpRequest.builder()
                .uri(endpoint.resolve("/" + bucket + "/" + key))
                .method(SdkHttpMethod.fromValue(method))
                .build();
        return AwsV4HttpSigner.create()
                .sign(request -> request.identity(AwsBasicCredentials.create(secrets.accessKey(), secrets.secretKey()))
                        // The signer leaves a payload unsigned only under HTTPS. The scheme is not itself signed.
                        .request(unsigned.copy(copy -> copy.protocol("https")))
                        .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                        .putProperty(AwsV4HttpSigner.REGION_NAME, "us-east-1")
                        .putProperty(AwsV4HttpSigner.AUTH_LOCATION, AwsV4HttpSigner.AuthLocation.QUERY_STRING)
                        .putProperty(AwsV4HttpSigner.EXPIRATION_DURATION, Duration.ofDays(7))
                        .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false))
                .request()
                .copy(signed -> signed.protocol(endpoint.getScheme()))
                .getUri();
    }
}
