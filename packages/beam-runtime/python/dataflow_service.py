"""Passes jobs on to Dataflow from a loopback port: dataflow_service.py PORT.

Beam's own service hands the options over unparsed, so whole numbers arrive as floats, and a flag
whose option has another name is ignored. It also reports no state until the job has ended.
"""

import argparse
import json
import sys
import threading
import time

from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.portability.api import beam_job_api_pb2
from apache_beam.runners.dataflow.dataflow_job_service import DataflowBeamJob
from apache_beam.runners.dataflow.dataflow_runner import DataflowRunner
from apache_beam.runners.job.utils import struct_to_dict

from loopback_service import serve

POLL_SECONDS = 5
# The workers read this one.
WORKER_OPTIONS = {"registered_node_modules"}


class Parser(argparse.ArgumentParser):
    def error(self, message):
        raise ValueError(message)


def beam_parser():
    parser = Parser(allow_abbrev=False, conflict_handler="resolve")
    for options in PipelineOptions.__subclasses__():
        if "_add_argparse_args" in options.__dict__:
            # Beam's own parser has this method, for templates.
            parser.add_value_provider_argument = parser.add_argument
            options._add_argparse_args(parser)
    return parser


def text_of(value):
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value if isinstance(value, str) else json.dumps(value)


def flags_for(name, value, actions):
    """The flags that set an option, by a flag's name or its own. None if Beam does not know it."""
    named = [action for action in actions if f"--{name}" in action.option_strings]
    action = next(iter(named or [action for action in actions if action.dest == name]), None)
    if action is None:
        return None
    if action.nargs != 0:
        items = value if isinstance(value, list) else [value]
        return [f"{action.option_strings[0]}={text_of(item)}" for item in items]
    if not isinstance(value, bool):
        raise ValueError(f"--{name} takes no value but true or false")
    wanted = (action.const == value) if named else value
    # A switch may have a twin that turns it off, as --no_use_public_ips does.
    return [
        each.option_strings[0] for each in actions if each.dest == action.dest and each.const == wanted
    ][:1]


def parse_options(given):
    """Has Beam's own parser read a job's options."""
    parser = beam_parser()
    flags, others = [], {}
    for urn, value in given.items():
        name = urn[len("beam:option:") : -len(":v1")]
        if value is None:
            continue
        found = flags_for(name, value, parser._actions)
        flags += found or []
        if found is None:
            others[name] = int(value) if isinstance(value, float) and value.is_integer() else value
    parser.parse_args(flags)
    for name in sorted(others.keys() - WORKER_OPTIONS):
        print(f"avro-bridge: Dataflow has no option --{name}; only workers will see it", flush=True)
    return PipelineOptions(flags, **others)


class DataflowJob(DataflowBeamJob):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self._submitted = threading.Event()

    def pipeline_options(self):
        return parse_options(struct_to_dict(self._pipeline_options))

    def _invoke_runner(self):
        runner = DataflowRunner()
        try:
            self.result = runner.run_pipeline(None, self.pipeline_options(), self._pipeline_proto)
        finally:
            self._submitted.set()
        # A template or a dry run makes no job.
        if getattr(self.result, "has_job", False):
            threading.Thread(target=self._report_states, daemon=True).start()
            # This one logs the job's messages, among which is the reason for a failure.
            DataflowRunner.poll_for_job_completion(runner, self.result, None)
        return self.result

    def _report_states(self):
        while not self.result.is_in_terminal_state():
            name = self.result.state
            if name in ("RUNNING", "DRAINING", "CANCELLING"):
                self.set_state(beam_job_api_pb2.JobState.Enum.Value(name))
            time.sleep(POLL_SECONDS)

    def set_state(self, new_state):
        if not self.is_terminal_state(self.state):
            super().set_state(new_state)

    def cancel(self):
        # A job that is on its way cannot be called back.
        while not self._submitted.wait(1) and not self.is_terminal_state(self.state):
            pass
        if getattr(self.result, "has_job", False) and not self.is_terminal_state(self.state):
            self.result.cancel()


if __name__ == "__main__":
    serve(DataflowJob, int(sys.argv[1]))
