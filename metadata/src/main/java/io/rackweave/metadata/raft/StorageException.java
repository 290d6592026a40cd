package io.rackweave.metadata.raft;

/** RocksDB failed. Other replicas did not, so this is never the outcome of a command. */
final class StorageException extends RuntimeException {
    StorageException(Exception cause) {
        super("the metadata store failed: " + cause.getMessage(), cause);
    }
}
