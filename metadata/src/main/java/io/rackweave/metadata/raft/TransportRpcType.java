package io.rackweave.metadata.raft;

import org.apache.ratis.conf.Parameters;
import org.apache.ratis.rpc.RpcFactory;
import org.apache.ratis.rpc.RpcType;

/** Plugs {@link OutboundRpc} into Ratis, which makes this class from its name. */
public final class TransportRpcType implements RpcType {
    private static final String KEY = "rackweave.rpc";

    static Parameters parameters(OutboundRpc rpc) {
        var parameters = new Parameters();
        parameters.put(KEY, rpc, OutboundRpc.class);
        return parameters;
    }

    @Override
    public String name() {
        return TransportRpcType.class.getName();
    }

    @Override
    public RpcFactory newFactory(Parameters parameters) {
        return parameters.getNonNull(KEY, OutboundRpc.class);
    }
}
