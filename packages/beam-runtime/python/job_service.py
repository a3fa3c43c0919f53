"""Serves Beam's Python portable runner on a loopback port: job_service.py PORT.

This is Beam's local_job_service_main with three changes. It obeys the option "parallelism", a
cancelled job stops, and a job fails when a worker dies, where it could wait for ever.
"""

import sys

import grpc
from apache_beam.portability.api import beam_fn_api_pb2, beam_job_api_pb2
from apache_beam.runners.portability import local_job_service
from apache_beam.runners.portability.fn_api_runner import fn_runner, worker_handlers

from loopback_service import LOOPBACK, serve

JobState = beam_job_api_pb2.JobState


class ParallelJob(local_job_service.BeamJob):
    cancelled = False

    def _invoke_runner(self):
        self.set_state(JobState.RUNNING)
        runner = fn_runner.FnApiRunner(provision_info=self._provision_info)
        parallelism = dict(self._pipeline_options.items()).get("beam:option:parallelism:v1", 1)
        runner._num_workers = int(parallelism)
        execute_bundle = runner._execute_bundle

        def execute_unless_cancelled(*args, **kwargs):
            if self.cancelled:
                raise InterruptedError("the job was cancelled")
            return execute_bundle(*args, **kwargs)

        runner._execute_bundle = execute_unless_cancelled
        return runner.run_via_runner_api(self._pipeline_proto, self.pipeline_options())

    def cancel(self):
        """Beam's own only changes the state. Here the job ends after its running bundle."""
        if not self.is_terminal_state(self.state):
            self.cancelled = True
            self.set_state(JobState.CANCELLING)

    def set_state(self, new_state):
        is_cancel = self.cancelled and new_state == JobState.FAILED
        super().set_state(JobState.CANCELLED if is_cancel else new_state)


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


if __name__ == "__main__":
    worker_handlers.ControlConnection = WatchedControlConnection
    worker_handlers.ExternalWorkerHandler.host_from_worker = lambda _handler: LOOPBACK
    serve(ParallelJob, int(sys.argv[1]))
