package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.stripes.plan.proto.Operand;
import io.rackweave.stripes.plan.proto.Part;
import io.rackweave.stripes.plan.proto.Sink;
import io.rackweave.stripes.plan.proto.Source;
import io.rackweave.stripes.plan.proto.Sum;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Cuts a plan into what each node needs to know. */
final class Parts {
    private final Plan plan;
    private final Part template;
    private final Map<NodeId, Part.Builder> parts = new LinkedHashMap<>();

    private Parts(Plan plan, Part.Builder template) {
        this.plan = plan;
        template.setStripe(plan.stripe().getId())
                .setOffset(plan.offset())
                .setLength(plan.length())
                .setSliceBytes(plan.sliceBytes());
        plan.routes().forEach(_ -> template.addLegsBuilder());
        this.template = template.build();
    }

    /** {@code template} holds what belongs to the run rather than the plan. */
    static Map<NodeId, Part> of(Plan plan, Part.Builder template) {
        var cut = new Parts(plan, template);
        int[] sinkOf = cut.addSinks();
        for (int route = 0; route < plan.routes().size(); route++) {
            cut.addRoute(route, sinkOf);
        }
        Map<NodeId, Part> parts = new LinkedHashMap<>();
        cut.parts.forEach((node, part) -> parts.put(node, part.build()));
        return parts;
    }

    private int[] addSinks() {
        int[] sinkOf = new int[plan.outputs().size()];
        for (int index = 0; index < sinkOf.length; index++) {
            Output output = plan.outputs().get(index);
            Sink.Builder sink = Sink.newBuilder().setOutput(index).setChunk(output.chunk());
            if (output instanceof Output.Store store) {
                Chunk chunk = plan.stripe().getChunks(store.chunk());
                sink.setStore(true)
                        .setFile(store.file())
                        .setDisk(store.disk())
                        .setEpoch(chunk.getEpoch())
                        .setChecksum(chunk.getChecksum());
            }
            sinkOf[index] = partOf(output.node()).getSinksCount();
            partOf(output.node()).addSinks(sink);
        }
        return sinkOf;
    }

    private void addRoute(int index, int[] sinkOf) {
        Route route = plan.routes().get(index);
        List<Step> steps = route.steps();
        Sum.Builder[] sums = new Sum.Builder[steps.size()];
        for (int step = 0; step < sums.length; step++) {
            NodeId node = steps.get(step).node();
            sums[step] = Sum.newBuilder().setStep(step);
            for (Term term : steps.get(step).terms()) {
                Operand.Builder operand = Operand.newBuilder().setCoefficient(term.coefficient());
                switch (term) {
                    case Term.Read read -> operand.setSource(sourceOf(node, read.chunk()));
                    case Term.Input input -> {
                        NodeId from = steps.get(input.step()).node();
                        operand.setStep(input.step()).setFrom(from.equals(node) ? "" : from.value());
                    }
                }
                sums[step].addOperands(operand);
            }
        }
        route.transfers()
                .forEach(transfer ->
                        sums[transfer.step()].addSendTo(transfer.to().value()));
        for (int output = 0; output < sinkOf.length; output++) {
            sums[route.results().get(output)].addSinks(sinkOf[output]);
        }
        for (int step = 0; step < sums.length; step++) {
            partOf(steps.get(step).node()).getLegsBuilder(index).addSums(sums[step]);
        }
    }

    private int sourceOf(NodeId node, int index) {
        Part.Builder part = partOf(node);
        for (int source = 0; source < part.getSourcesCount(); source++) {
            if (part.getSources(source).getChunk() == index) {
                return source;
            }
        }
        Chunk chunk = plan.stripe().getChunks(index);
        Holder holder = chunk.getHoldersList().stream()
                .filter(candidate -> candidate.getNode().equals(node.value()))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(node + " is no holder of chunk " + index));
        part.addSources(Source.newBuilder()
                .setChunk(index)
                .setEpoch(chunk.getEpoch())
                .setDisk(holder.getDisk())
                .setFile(holder.getFile()));
        return part.getSourcesCount() - 1;
    }

    private Part.Builder partOf(NodeId node) {
        return parts.computeIfAbsent(node, _ -> template.toBuilder());
    }
}
