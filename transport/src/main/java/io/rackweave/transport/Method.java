package io.rackweave.transport;

import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;

/** A remote procedure. The name is its identity on the wire, so a released name never changes. */
public record Method<Q extends MessageLite, R extends MessageLite>(String name, Parser<Q> request, Parser<R> reply) {}
