package io.rackweave.it.secure;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import software.amazon.awssdk.services.s3.model.S3Object;

/** The tree that each real client carries there and back. */
interface ClientFixture extends SecuredFixture {
    /** Above the size at which the SDKs and s3cmd change to a multipart upload. */
    int LARGE_BYTES = 17 << 20;

    default Path writeTree(Path work) throws IOException {
        Path tree = Files.createDirectories(work.resolve("source/dir/deep"))
                .getParent()
                .getParent();
        Files.write(tree.resolve("large"), randomBytes(LARGE_BYTES));
        Files.write(tree.resolve("empty"), new byte[0]);
        Files.write(tree.resolve("dir/a b+c=d&e%20~*.txt"), randomBytes(4096));
        Files.write(tree.resolve("dir/deep/medium"), randomBytes(300_000));
        return tree;
    }

    /** A new one, for the client to create. */
    default String ownBucket() {
        return bucket() + "-own";
    }

    /** Another client reads the objects too, so that a fault on the way there cannot hide behind one on the way back. */
    default void assertRoundTrip(Path source, Path back) throws IOException {
        Trees.requireSame(source, back);
        List<Path> files = Trees.files(source);
        assertThat(s3().listObjectsV2(list -> list.bucket(ownBucket())).contents())
                .map(S3Object::key)
                .containsExactlyInAnyOrderElementsOf(
                        files.stream().map(file -> "tree/" + file).toList());
        for (Path file : files) {
            byte[] stored = s3().getObjectAsBytes(get -> get.bucket(ownBucket()).key("tree/" + file))
                    .asByteArrayUnsafe();
            assertThat(Arrays.mismatch(stored, Files.readAllBytes(source.resolve(file))))
                    .as("%s", file)
                    .isEqualTo(-1);
        }
        s3().deleteObject(delete -> delete.bucket(ownBucket()).key("tree/large"));
    }
}
