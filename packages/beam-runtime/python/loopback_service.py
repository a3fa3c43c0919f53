"""Serves Beam's local job service on loopback only. Beam's own listens on every interface."""

import logging
import os
import signal
import time

import grpc
from apache_beam.runners.portability import local_job_service

LOOPBACK = "127.0.0.1"


class LoopbackJobServicer(local_job_service.LocalJobServicer):
    def get_service_address(self):
        return LOOPBACK


def loopback_server(*args, make_server=grpc.server, **kwargs):
    server = make_server(*args, **kwargs)
    add_port = server.add_insecure_port
    server.add_insecure_port = lambda address: add_port(address.replace("[::]", LOOPBACK))
    return server


def serve(job_type, port):
    logging.basicConfig(level=logging.INFO)
    grpc.server = loopback_server
    servicer = LoopbackJobServicer(beam_job_type=job_type)
    servicer.start_grpc_server(port)
    signal.signal(signal.SIGTERM, lambda *_: stop(servicer))
    while True:
        # Python runs the handler between sleeps, whichever thread took the signal.
        time.sleep(0.1)


def stop(servicer):
    servicer.stop(0)
    # A job's threads cannot be stopped, and would keep the process alive.
    os._exit(0)
