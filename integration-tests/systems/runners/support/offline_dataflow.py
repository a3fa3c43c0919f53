"""Runs a Python script with Google's services replaced: offline_dataflow.py JOB_FILE -B SCRIPT ARGS.

Beam translates the job as it always does. What Dataflow would have got is written to JOB_FILE.
"""

import json
import os
import runpy
import socket
import sys
from unittest import mock


def forbidden(*_args, **_kwargs):
    raise AssertionError("this must not look for a login, or use the network")


os.environ["NO_GCE_CHECK"] = "true"
socket.socket.connect = socket.socket.connect_ex = socket.getaddrinfo = forbidden

import google.auth

google.auth.default = forbidden

from apache_beam.internal.gcp import auth
from apache_beam.io.gcp import gcsio

auth.get_service_credentials = lambda _options: None
gcsio.create_storage_client = lambda *_args, **_kwargs: mock.MagicMock()
gcsio.GcsIO.is_soft_delete_enabled = lambda *_args: False

from apache_beam.portability.api import beam_runner_api_pb2
from apache_beam.runners.dataflow.internal import apiclient

Job, State = apiclient.dataflow.Job, apiclient.dataflow.JobState
job_file, _, script, *script_args = sys.argv[1:]
seen = {"staged": []}


def record(**facts):
    seen.update(facts)
    with open(job_file, "w") as file:
        json.dump(seen, file)


class Jobs:
    state = State.JOB_STATE_RUNNING

    def __init__(self, **_kwargs):
        pass

    def create_job(self, request):
        record(job=json.loads(Job.to_json(request.job)))
        return Job(id="2030-01-01_job", current_state=State.JOB_STATE_PENDING)

    def get_job(self, request):
        return Job(id=request.job_id, current_state=Jobs.state)

    def update_job(self, request):
        Jobs.state = request.job.requested_state
        record(requested=Jobs.state.name)


def stage_file(_client, _folder, name, stream, *_args, **_kwargs):
    content = stream.read()
    seen["staged"].append(name)
    if name == "pipeline.pb":
        environments = beam_runner_api_pb2.Pipeline.FromString(content).components.environments
        payloads = [beam_runner_api_pb2.DockerPayload.FromString(e.payload) for e in environments.values()]
        record(images=sorted(payload.container_image for payload in payloads))


apiclient.get_service_credentials = auth.get_service_credentials
apiclient.create_storage_client = gcsio.create_storage_client
apiclient.dataflow.JobsV1Beta3Client = Jobs
apiclient.dataflow.MessagesV1Beta3Client = apiclient.dataflow.MetricsV1Beta3Client = mock.MagicMock()
apiclient.DataflowApplicationClient.stage_file = stage_file
apiclient.DataflowApplicationClient.list_messages = lambda *_args, **_kwargs: ([], None)

sys.dont_write_bytecode = True
sys.argv = [script, *script_args]
sys.path.insert(0, os.path.dirname(script))
runpy.run_path(script, run_name="__main__")
