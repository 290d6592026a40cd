package io.rackweave.transport;

/** Puts failures into words short enough for a frame or a log line. */
final class Failures {
    private static final int MAX_CHARS = 1000;

    private Failures() {}

    static String describe(Throwable failure) {
        String message = failure.getMessage();
        String text = message == null || failure instanceof RuntimeException ? failure.toString() : message;
        return text.substring(0, Math.min(text.length(), MAX_CHARS)).replaceAll("\\p{Cntrl}", " ");
    }
}
