"""Turner's residual U-Net (2023, section 6.5), and its loss."""

from dataclasses import dataclass
from itertools import pairwise

import torch
from torch import Tensor, nn

from cupola.upmix.learned import MAPS


@dataclass(frozen=True)
class UNetSize:
    """The filters of the four encoder blocks and the bottleneck, and the maps in and out."""

    filters: tuple[int, ...]
    inputs: int = MAPS
    outputs: int = 4


SIZES = {"narrow": UNetSize((16, 24, 32, 48, 64)), "thesis": UNetSize((128, 256, 512, 1024, 2048))}


class ResidualBlock(nn.Module):
    """Two units of normalisation, leaky ReLU and convolution, beside a shortcut."""

    def __init__(self, inputs: int, outputs: int, stride: int = 1, first: bool = False) -> None:
        super().__init__()
        self.units = nn.Sequential(
            *([] if first else [nn.BatchNorm2d(inputs), nn.LeakyReLU(inplace=True)]),
            nn.Conv2d(inputs, outputs, 3, stride, padding=1),
            nn.BatchNorm2d(outputs),
            nn.LeakyReLU(inplace=True),
            nn.Conv2d(outputs, outputs, 3, padding=1),
        )
        self.shortcut = nn.Conv2d(inputs, outputs, 1, stride)

    def forward(self, maps: Tensor) -> Tensor:
        summed: Tensor = self.units(maps) + self.shortcut(maps)
        return summed


class UNet(nn.Module):
    """A U-Net from (batch, maps, steps, bins), in multiples of 16, to x, y, z and diffuseness."""

    def __init__(self, size: UNetSize) -> None:
        super().__init__()
        levels = list(pairwise(size.filters))
        self.first = ResidualBlock(size.inputs, size.filters[0], first=True)
        self.down = nn.ModuleList(ResidualBlock(fine, coarse, stride=2) for fine, coarse in levels)
        self.up = nn.ModuleList(nn.ConvTranspose2d(c, c, 2, 2) for _, c in reversed(levels))
        self.merge = nn.ModuleList(ResidualBlock(fine + c, fine) for fine, c in reversed(levels))
        self.last = nn.Conv2d(size.filters[0], size.outputs, 1)
        for weights in self.last.parameters():
            nn.init.zeros_(weights)  # so that training sets out from the first guess

    def forward(self, features: Tensor) -> Tensor:
        skips = [self.first(features)]
        for block in self.down:
            skips.append(block(skips[-1]))
        maps = skips.pop()
        for up, merge in zip(self.up, self.merge, strict=True):
            maps = merge(torch.cat([up(maps), skips.pop()], dim=1))
        answer = self.last(maps).float()
        vectors = torch.cat([answer[:, :2] + features[:, :2], answer[:, 2:3]], dim=1)
        lengths = (vectors.square().sum(dim=1, keepdim=True) + 1e-8).sqrt()
        return torch.cat([vectors / lengths, answer[:, 3:].sigmoid()], dim=1)


def errors(answer: Tensor, truth: Tensor) -> tuple[Tensor, Tensor]:
    """The weighted means of the chord between the directions, and of the error in diffuseness.

    `truth` holds x, y, z, diffuseness and the weight of each tile. Directions count as far as the
    sound is direct. Unlike its square, the cosine loss, the chord is least at the likelier of two
    directions and not between them.
    """
    diffuseness, weights = truth[:, 3], truth[:, 4]
    chords = ((answer[:, :3] - truth[:, :3]).square().sum(dim=1) + 1e-4).sqrt()
    direct = weights * (1 - diffuseness)
    misses = ((answer[:, 3] - diffuseness).square() + 1e-4).sqrt()
    return (chords * direct).sum() / direct.sum(), (misses * weights).sum() / weights.sum()
