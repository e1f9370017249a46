"""The usual recipe for search by meaning. Needs: pip install sentence-transformers

Usage: sentence-transformers.py run SET_DIR CACHE_DIR   prints a TREC run for a collection in BEIR layout
       sentence-transformers.py speed TEXTS.json        prints how many of the texts it embeds in a second
"""
import hashlib
import json
import sys
import time
from pathlib import Path

import numpy
from sentence_transformers import SentenceTransformer

DEPTH = 100
# Its default, and one that is often faster on a CPU. The faster counts.
BATCH_SIZES = (32, 8)
model = SentenceTransformer("sentence-transformers/all-MiniLM-L6-v2", device="cpu")


def read(path):
    rows = [json.loads(line) for line in path.open()]
    return [row["_id"] for row in rows], [f"{row.get('title', '')} {row['text']}".strip() for row in rows]


def run(folder, cache):
    ids, texts = read(folder / "corpus.jsonl")
    kept = cache / f"{hashlib.sha1(json.dumps(texts).encode()).hexdigest()}.npy"
    if not kept.exists():
        cache.mkdir(parents=True, exist_ok=True)
        numpy.save(kept, model.encode(texts, normalize_embeddings=True))
    query_ids, queries = read(folder / "queries.jsonl")
    cosines = model.encode(queries, normalize_embeddings=True) @ numpy.load(kept).T
    for query, row in zip(query_ids, cosines):
        for rank, at in enumerate(numpy.argsort(-row)[:DEPTH], 1):
            print(query, "Q0", ids[at], rank, row[at], "dense")


def speed(path):
    texts = json.loads(path.read_text())
    model.encode(texts[:32])
    seconds = []
    for size in BATCH_SIZES:
        began = time.perf_counter()
        model.encode(texts, batch_size=size)
        seconds.append(time.perf_counter() - began)
    print(len(texts) / min(seconds))


{"run": run, "speed": speed}[sys.argv[1]](*map(Path, sys.argv[2:]))
