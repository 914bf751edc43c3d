"""Uploads a network, runs a job and reads its ranking: python_client.py URL KEY."""

import io
import json
import sys

from cascadence_client import AuthenticatedClient
from cascadence_client.api.graphs import upload_graph
from cascadence_client.api.jobs import create_job, get_job, get_ranking
from cascadence_client.models import CentralityAnalysis, Degree, JobRequest
from cascadence_client.types import File

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2], timeout=None)

edges = File(io.BytesIO(b"hub a\nhub b\nhub c\na b\n"))
graph = upload_graph.sync(client=client, body=edges, name="star", wait=60)

request = JobRequest(graph_id=graph.id, analysis=CentralityAnalysis(measure=Degree()))
job = create_job.sync(client=client, body=request)
while job.status in ("queued", "running"):
    job = get_job.sync(job.id, client=client, wait=60)

ranking = get_ranking.sync(job.id, client=client, limit=2)
problem = get_job.sync("missing", client=client)

seen = {
    "nodes": graph.node_count,
    "result": job.result.type_,
    "ranking": [[row.node, row.score] for row in ranking.items],
    "problem": problem.type_,
}
print(json.dumps(seen))
