"""Multi-source adversarial adaptation (G. Lee 2022, section 4.3.2): make the target look like every source."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from analysis.networks.layers import HIDDEN

PACED_EVERY = 3
SLOWEST, FASTEST = -3, 3
# The higher this is, the closer the log-sum-exp comes to the loss of the worst source.
SHARPNESS = 10.0


class DomainClassifiers(nn.Module):
    """For each source, two layers that tell its features from the target's. They are stacked, to run as one."""

    def __init__(self, sources: int, width: int):
        super().__init__()
        self.first = nn.Parameter(torch.randn(sources, width + 1, HIDDEN) / math.sqrt(width))
        self.second = nn.Parameter(torch.randn(sources, HIDDEN + 1, 1) / math.sqrt(HIDDEN))

    def forward(self, sources: Tensor, features: Tensor) -> Tensor:
        """The log odds that each row comes from the target, for a batch of features per source."""
        return _affine(functional.leaky_relu(_affine(features, self.first[sources])), self.second[sources])[..., 0]

    def losses(self, sources: Tensor, own: Tensor, target: Tensor) -> tuple[Tensor, Tensor]:
        """The domain classifiers' cross-entropy, and the features' loss: the distance of their outputs from 0.5."""
        features = torch.cat([own, target], dim=1)
        truth = torch.cat([torch.zeros(own.shape[:2]), torch.ones(target.shape[:2])], dim=1)
        telling = functional.binary_cross_entropy_with_logits(self(sources, features.detach()), truth)
        frozen = {name: weights.detach().clone() for name, weights in self.named_parameters()}
        odds = torch.func.functional_call(self, frozen, (sources, features))
        errors = 2 * (odds.sigmoid() - 0.5).square().mean(dim=1)
        return telling, (torch.logsumexp(SHARPNESS * errors, dim=0) - math.log(len(sources))) / SHARPNESS


class Pace:
    """An adaptive step size (…, ½, 1, 2, …): it grows while its loss is above a guide curve, and shrinks below it."""

    def __init__(self, first: float, last: float, tolerance: float):
        self.first, self.last, self.tolerance = first, last, tolerance
        self.notch = 0

    @property
    def step(self) -> float:
        return 1 + self.notch if self.notch >= 0 else 1 / (1 - self.notch)

    def follow(self, loss: float, done: float) -> None:
        guide = self.last + (self.first - self.last) * math.exp(-4 * done)
        if abs(loss - guide) > self.tolerance * guide:
            self.notch = min(max(self.notch + (1 if loss > guide else -1), SLOWEST), FASTEST)


class Adaptation:
    """Trains the domain classifiers, and balances three losses.

    They are those of classifying stress, of telling the domains apart (`telling`), and of making their features alike
    (`blending`).
    """

    def __init__(self, sources: int, width: int, learning_rate: float):
        self.classifiers, self.learning_rate = DomainClassifiers(sources, width), learning_rate
        self.optimiser = torch.optim.RMSprop(self.classifiers.parameters(), learning_rate, alpha=0.9)
        self.paces = Pace(0.7, 0.45, 0.1), Pace(0.6, 0.66, 0.01), Pace(0.1, 0.02, 0.1)

    def paced(self, stress_loss: Tensor, sources: Tensor, own: Tensor, target: Tensor, step: int, steps: int) -> Tensor:
        """One step of the domain classifiers. Returns the loss for the network's own step."""
        own = own.unflatten(0, (len(sources), -1))
        telling, blending = self.classifiers.losses(sources, own, target[torch.randint(len(target), own.shape[:2])])
        if step % PACED_EVERY == 0:
            for pace, loss in zip(self.paces, (stress_loss, telling, blending), strict=True):
                pace.follow(loss.item(), step / steps)
        stress_step, telling_step, blending_step = (pace.step for pace in self.paces)
        self.optimiser.param_groups[0]["lr"] = self.learning_rate * telling_step
        self.optimiser.zero_grad()
        telling.backward()
        self.optimiser.step()
        return stress_step * stress_loss + blending_step * blending


def _affine(values: Tensor, weights: Tensor) -> Tensor:
    return values @ weights[:, :-1] + weights[:, -1:]
