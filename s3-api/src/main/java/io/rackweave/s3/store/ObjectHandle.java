package io.rackweave.s3.store;

import java.util.List;

/**
 * One version of an object, pinned until closed: it gives that version's bytes or an error, whatever happens to the
 * key. One thread uses it at a time. Many are closed without a read, so opening one should cost nothing extra.
 */
public interface ObjectHandle extends AutoCloseable {
    ObjectInfo info();

    /** Up to {@code limit} parts whose number is above {@code after}, in order. */
    List<ObjectPart> parts(int after, int limit);

    /** Streams a range, perhaps empty, that lies within the object. The caller closes it before the handle. */
    ByteSource read(long offset, long length);

    /** A view, which is not closed, through which bytes written with this key can be read and copied. */
    ObjectHandle withKey(ContentKey key);

    @Override
    void close();
}
