"""Train a network and predict with it. Weights are passed as plain arrays."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn, update_bn

from analysis.arrays import Bools, Floats, Ints, Progress
from analysis.networks.adaptation import Adaptation
from analysis.networks.layers import ConvLstm
from analysis.networks.shapes import Lesson, Shape, Weights

SOURCES_A_STEP = 12
ROWS_A_SOURCE = 8
LEARNING_RATE = 3e-3
CHUNK = 512
CHANNELS_DROPPED = 0.05

# These networks are too small to gain from threads, and one thread gives the same sums on every machine size.
torch.set_num_threads(1)


def fit(shape: Shape, lesson: Lesson, seed: int, progress: Progress) -> Weights:
    """Returns an exponential moving average of the weights, which is more stable than the final ones."""
    torch.manual_seed(seed)
    rng, model = np.random.default_rng(seed), ConvLstm(shape)
    mean = AveragedModel(model, multi_avg_fn=get_ema_multi_avg_fn(1 - 5 / lesson.steps))
    members = [np.flatnonzero(lesson.source == source) for source in np.unique(lesson.source)]
    sizes = np.array([len(rows) for rows in members])
    adaptation = None if lesson.target is None else Adaptation(len(members), shape.memory, LEARNING_RATE)
    optimiser = torch.optim.AdamW(model.parameters(), LEARNING_RATE)
    worth = torch.from_numpy(1 / np.bincount(lesson.truth, minlength=shape.classes).clip(1)).float()
    for step in range(lesson.steps):
        sources = rng.choice(len(members), SOURCES_A_STEP, p=sizes / sizes.sum())
        chosen = np.concatenate([rng.choice(members[source], ROWS_A_SOURCE) for source in sources])
        rows = _with_target(lesson.rows[chosen], lesson, rng)
        features = model.features(_tensor(rows * _channels_kept(shape, len(rows), rng)))
        own, target = features[: len(chosen)], features[len(chosen) :]
        loss = functional.cross_entropy(model.classifier(own), _tensor(lesson.truth[chosen]).long(), worth)
        if adaptation:
            loss = adaptation.paced(loss, torch.from_numpy(sources), own, target, step, lesson.steps)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        mean.update_parameters(model)
        progress((step + 1) / lesson.steps)
    update_bn([_tensor(_with_target(rng.choice(lesson.rows, CHUNK), lesson, rng))], mean.module)
    return {name: values.numpy() for name, values in mean.module.state_dict().items()}


def loaded(shape: Shape, weights: Weights) -> ConvLstm:
    """Build on the meta device, so that a model file cannot allocate more memory than its own weights take."""
    with torch.device("meta"):
        model = ConvLstm(shape)
    model.load_state_dict({name: torch.tensor(values) for name, values in weights.items()}, assign=True)
    return model.float().eval()


def probabilities(model: ConvLstm, rows: Floats) -> Floats:
    with torch.inference_mode():
        return np.vstack([model(part).softmax(dim=1).numpy() for part in _tensor(rows).split(CHUNK)])


def _with_target(rows: Floats, lesson: Lesson, rng: np.random.Generator) -> Floats:
    return rows if lesson.target is None else np.vstack([rows, rng.choice(lesson.target, len(rows) // 3)])


def _channels_kept(shape: Shape, rows: int, rng: np.random.Generator) -> Bools:
    """A dropout mask that zeroes whole channels at random, as a missing sensor does."""
    lengths = [stream.samples for stream in shape.streams for _ in range(stream.channels)]
    return (rng.random((rows, len(lengths))) > CHANNELS_DROPPED).repeat(lengths, axis=1)


def _tensor(values: Floats | Ints) -> Tensor:
    return torch.tensor(values, dtype=torch.float32)
