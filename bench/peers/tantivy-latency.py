"""Prints the milliseconds that tantivy takes for each query of bench/latency.mjs. Usage: tantivy-latency.py FOLDER"""
import json
import sys
import time
from pathlib import Path

import tantivy

folder = Path(sys.argv[1])
builder = tantivy.SchemaBuilder()
builder.add_text_field("id", stored=True, tokenizer_name="raw")
builder.add_text_field("text", tokenizer_name="en_stem")
path = folder / "tantivy"
is_new = not path.exists()
path.mkdir(exist_ok=True)
index = tantivy.Index(builder.build(), str(path))
if is_new:
    writer = index.writer(heap_size=2_000_000_000, num_threads=1)
    for line in open(folder / "corpus.jsonl"):
        row = json.loads(line)
        writer.add_document(tantivy.Document(id=row["_id"], text=row["title"] + " " + row["text"]))
    writer.commit()
    writer.wait_merging_threads()
    index.reload()

searcher = index.searcher()
for line in open(folder / "queries.tsv"):
    _, match, text = line.rstrip("\n").split("\t")
    began = time.perf_counter()
    query = index.parse_query(text, ["text"], conjunction_by_default=match == "all")
    for _, address in searcher.search(query, 10, count=False).hits:
        searcher.doc(address)
    print(1000 * (time.perf_counter() - began))
