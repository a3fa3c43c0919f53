"""Serves Beam's Python portable runner on a loopback port: job_service.py PORT.

This is Beam's local_job_service_main with three changes. It obeys the option "parallelism",
it listens on loopback only, and a job fails when a worker dies, where it could wait for ever.
"""

import logging
import os
import signal
import sys
import time

import grpc
from apache_beam.portability.api import beam_fn_api_pb2, beam_job_api_pb2
from apache_beam.runners.portability import local_job_service
from apache_beam.runners.portability.fn_api_runner import fn_runner, worker_handlers

LOOPBACK = "127.0.0.1"


class ParallelJob(local_job_service.BeamJob):
    def _invoke_runner(self):
        self.set_state(beam_job_api_pb2.JobState.RUNNING)
        runner = fn_runner.FnApiRunner(provision_info=self._provision_info)
        parallelism = dict(self._pipeline_options.items()).get("beam:option:parallelism:v1", 1)
        runner._num_workers = int(parallelism)
        return runner.run_via_runner_api(self._pipeline_proto, self.pipeline_options())


class LoopbackJobServicer(local_job_service.LocalJobServicer):
    def get_service_address(self):
        return LOOPBACK


class WatchedControlConnection(worker_handlers.ControlConnection):
    """Answers every request with an error once its worker has gone."""

    gone = False

    def _read(self):
        try:
            super()._read()
        except grpc.RpcError:
            pass
        finally:
            self.gone = True
            self._fail_unanswered()

    def push(self, req):
        future = super().push(req)
        if self.gone:
            self._fail_unanswered()
        return future

    def _fail_unanswered(self):
        for future in list(self._futures_by_id.values()):
            future.set(beam_fn_api_pb2.InstructionResponse(error="a worker ended unexpectedly"))


def loopback_server(*args, make_server=grpc.server, **kwargs):
    server = make_server(*args, **kwargs)
    add_port = server.add_insecure_port
    server.add_insecure_port = lambda address: add_port(address.replace("[::]", LOOPBACK))
    return server


def main(port):
    logging.basicConfig(level=logging.INFO)
    grpc.server = loopback_server
    worker_handlers.ControlConnection = WatchedControlConnection
    worker_handlers.ExternalWorkerHandler.host_from_worker = lambda _handler: LOOPBACK

    servicer = LoopbackJobServicer(beam_job_type=ParallelJob)
    servicer.start_grpc_server(port)
    signal.signal(signal.SIGTERM, lambda *_: stop(servicer))
    while True:
        # Python runs the handler between sleeps, whichever thread took the signal.
        time.sleep(0.1)


def stop(servicer):
    servicer.stop(0)
    # A job's threads cannot be stopped, and would keep the process alive.
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
