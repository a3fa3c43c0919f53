import type { ChannelCredentials, ClientOptions, Metadata } from "@grpc/grpc-js";
import {
  BeamFnControlClient,
  BeamFnDataClient,
  BeamFnStateClient,
} from "apache-beam/proto/beam_fn_api.grpc-client";
import { grpc } from "../libraries";
import { methodOf, type Repair, replaceMethods } from "./repair";

class UnlimitedClient extends grpc.Client {
  constructor(address: string, credentials: ChannelCredentials, options?: ClientOptions) {
    super(address, credentials, {
      "grpc.max_receive_message_length": -1,
      "grpc.max_send_message_length": -1,
      // With the default of 64 KiB, a busy worker lets in that much for each turn of its loop.
      "grpc-node.flow_control_window": 4 * 1024 * 1024,
      ...options,
    });
  }
}

/** gRPC refuses messages over 4 MiB by default: an element, a side input or a stage's functions. */
export const grpcClients: Repair = {
  name: "gRPC clients",
  versions: ["2.49.0"],
  apply() {
    // The SDK's constructors pass no options. This changes what their `super(...)` calls.
    for (const client of [BeamFnControlClient, BeamFnDataClient, BeamFnStateClient]) {
      Object.setPrototypeOf(client, UnlimitedClient);
    }

    const control = methodOf(BeamFnControlClient, "control");
    replaceMethods<BeamFnControlClient>(BeamFnControlClient, {
      control(metadata: Metadata) {
        // Unheard, the error would end the process, which may be the user's own. The stream ends
        // as well, and the worker then fails its bundles.
        return control.call(this, metadata).on("error", () => {});
      },
    });
  },
};
