/** HTTP/1.1 on Netty: event loops move bytes, and each request runs as blocking code on a virtual thread. */
@NullMarked
package io.rackweave.s3.http;

import org.jspecify.annotations.NullMarked;
