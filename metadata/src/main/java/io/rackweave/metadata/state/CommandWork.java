package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.Command;

/** Estimates a command's rows from the command alone, for the leader to share out each Raft entry. */
final class CommandWork {
    private static final int PLAIN = 20;
    private static final int ROWS_PER_DELETION = 15;
    private static final int ROWS_PER_PART = 25;
    private static final int ROWS_PER_HOLDER = 4;
    private static final int FEW_EXTENTS = 100;

    private CommandWork() {}

    static int rowsOf(Command command) {
        return PLAIN
                + switch (command.getActionCase()) {
                    case PUBLISH_OBJECT ->
                        ROWS_PER_PART * command.getPublishObject().getJoined().getPartsCount();
                    case JOIN_PARTS ->
                        ROWS_PER_PART * command.getJoinParts().getJoined().getPartsCount();
                    case DELETE_OBJECTS -> {
                        int all = ROWS_PER_DELETION * command.getDeleteObjects().getDeletionsCount();
                        yield command.getDeleteObjects().getInSteps() ? Math.min(all, Rows.STEP) : all;
                    }
                    case REPLACE_STRIPES ->
                        command.getReplaceStripes().getReplacementsList().stream()
                                .mapToInt(replacement -> ROWS_PER_HOLDER * replacement.getExpectedFilesCount())
                                .sum();
                    case REPORT_DAMAGE -> 2 * command.getReportDamage().getFilesCount();
                    case FORGET_FILES -> command.getForgetFiles().getFilesCount();
                    case PATCH_OBJECT, REPOINT_DRAFT, MOVE_SLOT, CLOSE_LEASE -> FEW_EXTENTS;
                    case EMPTY_TRASH, ABORT_UPLOAD, DRAFT_CONTENT, RECORD_COMMIT, REWRITE_RANGE, SURVEY_OBJECTS ->
                        Rows.STEP;
                    default -> 0;
                };
    }
}
