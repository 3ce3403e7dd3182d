"""Usage: fit-peer.py DATA.csv SHAPE.json. Fits the benchmark's network with PyTorch and prints its figures as JSON."""
import json
import statistics
import sys
import time

import numpy as np
import torch
from torch import nn

shape = json.load(open(sys.argv[2]))
table = torch.from_numpy(np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, dtype=np.float32))
numbers, categories, embedded, target = table.split(
    [shape["continuous"], len(shape["oneHots"]), len(shape["embeddings"]), 1], dim=1
)
one_hots = [nn.functional.one_hot(column.long(), levels).float() for column, levels in zip(categories.T, shape["oneHots"])]
dense = torch.cat([(numbers - numbers.mean(0)) / numbers.std(0), *one_hots], dim=1)
embedded, target = embedded.long().contiguous(), target.long().flatten()

torch.manual_seed(1)
tables = nn.ModuleList(nn.Embedding(levels, size) for levels, size in shape["embeddings"])
widths = [dense.shape[1] + sum(size for _, size in shape["embeddings"]), *shape["hidden"]]
hidden = [part for pair in zip(widths, widths[1:]) for part in (nn.Linear(*pair), nn.ReLU())]
layers = nn.Sequential(*hidden, nn.Linear(widths[-1], shape["classes"]))
parameters = [*tables.parameters(), *layers.parameters()]
# The same start as headrace's, so that the losses can be compared epoch for epoch.
for parameter in parameters:
    (nn.init.xavier_normal_ if parameter.dim() > 1 else nn.init.zeros_)(parameter)
optimiser = torch.optim.Adam(parameters, lr=shape["learningRate"], fused=True)

seconds = []
for _ in range(shape["epochs"]):
    began, total = time.perf_counter(), 0.0
    for rows in torch.randperm(len(target)).split(shape["batchSize"]):
        codes = embedded[rows]
        inputs = torch.cat([dense[rows], *(each(codes[:, at]) for at, each in enumerate(tables))], dim=1)
        loss = nn.functional.cross_entropy(layers(inputs), target[rows])
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        total += loss.item() * len(rows)
    seconds.append(time.perf_counter() - began)

print(json.dumps({"version": torch.__version__, "epochSeconds": statistics.mean(seconds[1:]), "loss": total / len(target)}))
