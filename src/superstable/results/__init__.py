"""Questions, results and certificates, with their JSON and their summaries."""
