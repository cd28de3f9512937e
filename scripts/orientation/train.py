"""Train the classifier of line crops: `python -m scripts.orientation.train`.

It needs `pip install torch onnx fonttools` and the Debian packages that `--packages` lists, and
takes about 20 minutes of one core. It sees no real page.
"""

import argparse
import itertools
import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import nn

from ocrmypdf_deskew_vote.vision.orientation.classifier import HEIGHT, NO_TEXT, WEIGHTS, WIDTH
from scripts.orientation.crops import labelled_crops
from scripts.orientation.texts import PACKAGES, Library

BATCH = 64
RATE = 4e-3
CHECKED = 10_000
"""Crops that are kept out of the training, to report on."""


def make_net() -> nn.Module:
    def layer(before: int, after: int, *shape: object) -> list[nn.Module]:
        return [nn.Conv2d(before, after, *shape, bias=False), nn.BatchNorm2d(after), nn.ReLU(True)]

    return nn.Sequential(
        *layer(1, 16, 4, 2, 1),
        *layer(16, 32, 4, 2, 1),
        *layer(32, 48, 3, 1, 1),
        nn.MaxPool2d(2),
        *layer(48, 128, 3, 1, (0, 1)),
        *layer(128, 96, (1, 3), 1, (0, 1)),
        nn.AdaptiveAvgPool2d(1),
        nn.Conv2d(96, NO_TEXT + 1, 1),
        nn.Flatten(),
    )


def train(
    net: nn.Module, crops: torch.Tensor, labels: torch.Tensor, epochs: int, seconds: float
) -> Iterator[str]:
    """Until the epochs or the seconds are used up. Reports now and then, ready to export."""
    optimizer = torch.optim.AdamW(net.parameters(), weight_decay=0.05, fused=True)
    batches = torch.cat([torch.randperm(len(crops)) for _ in range(epochs)]).split(BATCH)
    net.to(memory_format=torch.channels_last)
    start, losses = time.monotonic(), []
    for step, batch in enumerate(batches, 1):
        done = min(max(step / len(batches), (time.monotonic() - start) / seconds), 1)
        optimizer.param_groups[0]["lr"] = RATE * min(step / 200, 1, 1.5 * (1 - done))
        pictures, wanted = _varied(crops[batch], labels[batch])
        loss = nn.functional.cross_entropy(net.train()(pictures), wanted, label_smoothing=0.005)
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        losses.append(loss.item())
        if step % 1000 == 0 or done == 1:
            net.eval()
            yield f"epoch {step * BATCH / len(crops):.1f}: loss {np.mean(losses[-500:]):.4f}"
        if done == 1:
            return


def export(net: nn.Module, path: Path) -> None:
    torch.onnx.export(
        net,
        (torch.zeros(2, 1, HEIGHT, WIDTH),),
        path,
        input_names=["crops"],
        dynamic_axes={"crops": [0]},
        opset_version=13,
        dynamo=False,
    )


def _varied(crops: torch.Tensor, labels: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """Half of the crops upside down, and all a little shifted, and bolder or lighter."""
    half = len(crops) // 2
    crops[:half] = crops[:half].flip(1, 2)
    labels[:half] = torch.where(labels[:half] == NO_TEXT, NO_TEXT, (labels[:half] + 2) % 4)
    down, across = torch.randint(3, ()), torch.randint(9, ())
    crops = nn.functional.pad(crops, (4, 4, 1, 1))[:, down : down + HEIGHT, across : across + WIDTH]
    pictures, bend = crops[:, None] / 255, torch.rand(len(crops), 1, 1, 1) * 1.4 - 0.7
    pictures += bend * pictures * (1 - pictures)
    return pictures.contiguous(memory_format=torch.channels_last), labels


def report(net: nn.Module, crops: torch.Tensor, labels: np.ndarray, scripts: np.ndarray) -> None:
    with torch.no_grad():
        said = (
            torch.cat([net(part[:, None] / 255) for part in crops.split(BATCH)]).argmax(1).numpy()
        )
    wrong = (said != labels) & (said != NO_TEXT)
    for script in np.unique(scripts):
        own = scripts == script
        right = np.mean(said[own] == labels[own])
        print(f"{script:12} {right:6.1%} right, {wrong[own].mean():5.1%} a wrong turn")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--packages", action="store_true", help="list the Debian packages")
    parser.add_argument("--root", type=Path, default=Path("/"), help="where they are installed")
    parser.add_argument("--crops", type=int, default=250_000)
    parser.add_argument("--epochs", type=int, default=6)
    parser.add_argument("--minutes", type=float, default=math.inf, help="to train for, at most")
    parser.add_argument(
        "--cache", type=Path, help="an .npz file that keeps the crops for next time"
    )
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    args = parser.parse_args()
    if args.packages:
        print(*PACKAGES.split())
        return
    if args.cache and args.cache.exists():
        crops, labels, scripts = np.load(args.cache).values()
    else:
        drawn = itertools.islice(labelled_crops(Library(args.root), seed=1), args.crops)
        crops, labels, scripts = map(np.array, zip(*drawn, strict=True))
        if args.cache:
            np.savez(args.cache, crops, labels, scripts)
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    net, pictures = make_net(), torch.from_numpy(crops)
    wanted = torch.from_numpy(labels[CHECKED:])
    for progress in train(net, pictures[CHECKED:], wanted, args.epochs, 60 * args.minutes):
        print(progress, flush=True)
        export(net, args.output)
    report(net, pictures[:CHECKED], labels[:CHECKED], scripts[:CHECKED])


if __name__ == "__main__":
    main()
