package io.rackweave.config;

import java.nio.file.Path;

/**
 * The {@code s3.tls} section, which covers the S3 port and the admin port.
 *
 * @param allowHttp whether the same ports also serve plain HTTP
 */
public record TlsConfig(Path certificate, Path key, boolean allowHttp) {
    static TlsConfig read(Setting setting, Path directory) {
        Section section = setting.section();
        Setting certificate = section.required("certificate");
        Setting key = section.required("key");
        boolean allowHttp = section.optional("allow-http", Setting::bool, false);
        section.checkKeys();
        return new TlsConfig(path(certificate, directory), path(key, directory), allowHttp);
    }

    private static Path path(Setting setting, Path directory) {
        if (setting.text().startsWith("-----"))
            throw setting.error("this is PEM text", "Put it in a file, and write that file's path");
        return setting.path(directory, "a PEM file");
    }
}
