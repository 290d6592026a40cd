package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.planner.PlanCost;
import io.rackweave.repair.planner.Repair;
import io.rackweave.repair.planner.RepairPlanner;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What recovering a node would cost now, from the plans that the job would make. Finding it out changes nothing.
 *
 * @param sentByRack the rebuilding's cross-rack bytes, by the rack that they leave
 * @param obstacles why the blocked stripes would not become whole; empty if there are none
 */
public record RecoveryEstimate(
        long stripes,
        long bytes,
        long crossRackBytes,
        long inRackBytes,
        Map<RackId, Long> sentByRack,
        long blockedStripes,
        String obstacles) {

    static RecoveryEstimate of(NodeId node, Tools tools) throws IOException {
        Outlook outlook = Outlook.of(tools.cluster(), Optional.of(node));
        StripeIndex index = tools.index();
        FindStripes search = NodeScope.owedBy(List.of(node), index);
        var triage = tools.newTriage();
        var survey = new Survey();
        var cost = new PlanCost(outlook.config().topology()::rackOf);
        RepairPlanner planner = tools.newPlanner();
        long reencoding = 0;
        for (var page = index.after(0, search); !page.isEmpty(); page = index.after(page.lastId(), search)) {
            Set<Long> damaged = new HashSet<>(page.damaged());
            var held =
                    Inspection.items(page, holder -> holder.getNode().equals(node.value()) && outlook.reaches(holder));
            new Inspection(tools)
                    .absent(node, held)
                    .forEach(item -> damaged.add(item.holder().getFile()));
            List<Repair> repairs = new ArrayList<>();
            for (Stripe stripe : page.stripes()) {
                Verdict verdict = triage.judge(stripe, damaged, outlook);
                if (verdict instanceof Verdict.Salvage salvage
                        && !StripeSalvage.hasProspects(salvage, tools, outlook)) {
                    verdict = salvage.otherwise();
                }
                survey.add(stripe, verdict);
                if (verdict instanceof Verdict.Rebuild rebuild) {
                    repairs.add(rebuild.repair());
                } else if (verdict instanceof Verdict.Reencode) {
                    reencoding += tools.reencoding().expectedCrossRackBytes(stripe);
                }
            }
            planner.plan(repairs).forEach(plans -> plans.forEach(cost::add));
        }
        return new RecoveryEstimate(
                survey.stripesToWorkOn(),
                survey.bytes(),
                cost.crossRackBytes() + reencoding,
                cost.inRackBytes(),
                cost.sentByRack(),
                survey.stripesBlocked(),
                survey.obstacles());
    }
}
