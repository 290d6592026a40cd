package io.rackweave.server.members;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.metadata.proto.MemberRecord;
import io.rackweave.metadata.proto.MemberRecords;
import io.rackweave.metadata.proto.MemberState;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.server.node.StartupException;
import io.rackweave.server.proto.AdmissionVerdict;
import io.rackweave.server.proto.RosterNews;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.proto.NodeReport;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Enters new nodes in the catalog, and the new address or speeds of a member. */
public record Admission(Registry registry, Gossip gossip, RaftNode raft) {
    private static final Logger LOG = LoggerFactory.getLogger(Admission.class);
    private static final Method<MemberRecord, AdmissionVerdict> ADMIT =
            new Method<>("members.admit", MemberRecord.parser(), AdmissionVerdict.parser());
    private static final Duration PATIENCE = Duration.ofSeconds(15);

    public void serve() {
        gossip.transport().serve(ADMIT, (caller, request) -> {
            var verdict = AdmissionVerdict.newBuilder();
            try {
                admit(request.message().toBuilder().setId(caller.node().value()).build());
            } catch (StartupException e) {
                verdict.setRefusal(String.valueOf(e.getMessage()));
            }
            return Parcel.of(verdict.setMembers(registry.roster().members()).build());
        });
    }

    /** Asks to be recorded if the list is wrong about this node. Throws {@link StartupException} if it says no. */
    public void apply() throws IOException {
        Roster roster = registry.roster();
        if (roster.revision() == 0 || !roster.needsAdmission()) {
            return;
        }
        // Not the leader as such: a node that was given the leader's id would be asking itself.
        NodeId self = gossip.transport().self();
        NodeId judge = roster.topology().nodeIds().stream()
                .filter(node ->
                        node.equals(self) ? raft.isLeader() : gossip.health().isUp(node))
                .findFirst()
                .orElse(null);
        if (judge != null) {
            AdmissionVerdict verdict = gossip.transport().ask(judge, ADMIT, Purpose.CONTROL, roster.self(), PATIENCE);
            if (!verdict.getRefusal().isEmpty()) {
                throw new StartupException(
                        "Node %s cannot join: %s.".formatted(roster.self().getId(), verdict.getRefusal()));
            }
            roster.adopt(verdict.getMembers());
            roster.save();
        }
    }

    /** On the leader: records the first list, and puts to work each new node that all others have heard of. */
    public void lead() throws IOException {
        ClusterHealth health = gossip.health();
        List<NodeReport> reports = health.topology().nodeIds().stream()
                .filter(health::isUp)
                .map(health::lastReport)
                .toList();
        if (health.hasOutdatedNode() || (registry.roster().revision() == 0 && !areVotersUpgraded())) {
            return;
        }
        long known =
                reports.stream().mapToLong(NodeReport::getMembersRevision).min().orElse(0);
        registry.change(list -> {
            MemberRecords next = list;
            for (MemberRecord member : list.getMembersList()) {
                if (member.getState() == MemberState.JOINING
                        && member.getSince() <= known
                        && health.isUp(new NodeId(member.getId()))) {
                    LOG.info("Node {} has joined rack {}", member.getId(), member.getRack());
                    next = Members.with(next, member, NodeState.ACTIVE);
                }
            }
            return next;
        });
    }

    /** One that is down could come back in its old release, unable to apply what follows. */
    private boolean areVotersUpgraded() throws IOException {
        return raft.voters().stream()
                .allMatch(voter -> gossip.health().lastReport(voter.node()).hasMembersRevision());
    }

    private void admit(MemberRecord applicant) throws IOException {
        registry.change(list -> {
            MemberRecord old = Members.find(list, applicant.getId()).orElse(null);
            if (old == null || old.getState() == MemberState.REMOVED) {
                requireOwnName(applicant, list);
                return Members.with(list, applicant, NodeState.JOINING);
            }
            requireSameNode(applicant, old);
            return Members.with(
                    list,
                    applicant.toBuilder()
                            .setState(old.getState())
                            .setSince(old.getSince())
                            .addAllRetiredDisks(old.getRetiredDisksList())
                            .build());
        });
    }

    private static void requireOwnName(MemberRecord applicant, MemberRecords list) throws StartupException {
        for (MemberRecord other : list.getMembersList()) {
            if (other.getState() != MemberState.REMOVED && other.getId().equalsIgnoreCase(applicant.getId())) {
                throw new StartupException(
                        "the cluster has a node " + other.getId() + "; give every node its own id, whatever the case");
            }
        }
    }

    private void requireSameNode(MemberRecord applicant, MemberRecord old) throws IOException {
        if (!old.getRack().equals(applicant.getRack())) {
            throw new StartupException(
                    "its chunks were placed for rack %s, and its config says %s; to move it, drain it and start it empty"
                            .formatted(old.getRack(), applicant.getRack()));
        }
        for (RosterNews answer :
                gossip.exchange(List.of(new NodeId(old.getId()))).values()) {
            String running = Members.address(answer.getSender());
            if (!running.equals(Members.address(applicant))) {
                throw new StartupException("a node of that id is running at " + running + "; check --id");
            }
        }
    }
}
