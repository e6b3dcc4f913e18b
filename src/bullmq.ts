export { type ClusterOptions, collectOnCluster } from './cluster/client.js';
export { type ClusterWorker, type ClusterWorkerOptions, startClusterWorker } from './cluster/worker.js';
