// Uploads a network, runs a job and reads its ranking: node typescript_client.js URL KEY.

import { createJob, getJob, getRanking, uploadGraph } from "./cascadence";
import { client } from "./cascadence/client.gen";

async function main() {
  client.setConfig({ baseUrl: process.argv[2], auth: process.argv[3] });

  const { data: graph } = await uploadGraph({
    body: new Blob(["hub a\nhub b\nhub c\na b\n"]),
    query: { name: "star", wait: 60 },
    throwOnError: true,
  });

  let { data: job } = await createJob({
    body: { graph_id: graph.id, analysis: { type: "centrality", measure: { type: "degree" } } },
    throwOnError: true,
  });
  const path = { job_id: job.id };
  while (job.status === "queued" || job.status === "running") {
    job = (await getJob({ path, query: { wait: 60 }, throwOnError: true })).data;
  }

  const { data: ranking } = await getRanking({ path, query: { limit: 2 }, throwOnError: true });
  const { error: problem } = await getJob({ path: { job_id: "missing" } });

  const seen = {
    nodes: graph.node_count,
    result: job.result?.type,
    ranking: ranking.items.map((row) => [row.node, row.score]),
    problem: problem?.type,
  };
  console.log(JSON.stringify(seen));
}

main();
