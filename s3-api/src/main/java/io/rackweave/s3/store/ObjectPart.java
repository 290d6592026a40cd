package io.rackweave.s3.store;

import java.util.Map;

/** A part of a completed object. Parts are numbered 1, 2, 3 by position, whatever gaps the upload had. */
public record ObjectPart(int number, long offset, long size, Map<String, String> attributes) {}
