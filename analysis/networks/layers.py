"""Convolution blocks on each locality of a window, and an LSTM over the localities (G. Lee 2022, 4.3.1 and 6.2.3)."""

import torch
from torch import Tensor, nn

from analysis.networks.shapes import Shape, Stream

HIDDEN = 6
DROPOUT = 0.3


class ConvLstm(nn.Module):
    def __init__(self, shape: Shape):
        super().__init__()
        self.streams = shape.streams
        self.blocks = nn.ModuleList(_blocks(stream) for stream in shape.streams)
        width = sum(stream.filters * (stream.locality >> len(stream.kernels)) for stream in shape.streams)
        self.dropout = nn.Dropout(DROPOUT)
        self.lstm = nn.LSTM(width, shape.memory, batch_first=True)
        self.classifier = nn.Sequential(
            nn.Linear(shape.memory, HIDDEN), nn.LeakyReLU(), nn.Linear(HIDDEN, shape.classes)
        )

    def features(self, rows: Tensor) -> Tensor:
        parts, found = rows.split([stream.size for stream in self.streams], dim=1), []
        for stream, blocks, part in zip(self.streams, self.blocks, parts, strict=True):
            localities = part.unflatten(1, (stream.channels, -1)).unfold(2, stream.locality, stream.step)
            found.append(blocks(localities.contiguous(memory_format=torch.channels_last)).transpose(1, 2).flatten(2))
        return self.lstm(self.dropout(torch.cat(found, dim=2)))[0][:, -1]

    def forward(self, rows: Tensor) -> Tensor:
        return self.classifier(self.features(rows))


def _blocks(stream: Stream) -> nn.Sequential:
    """The convolution blocks of a stream. Localities are the rows of an image, which is faster on a CPU than a loop."""
    blocks = nn.Sequential()
    for number, kernel in enumerate(stream.kernels):
        inputs = stream.filters if number else stream.channels
        convolution = nn.Conv2d(inputs, stream.filters, (1, kernel), padding=(0, kernel // 2), bias=False)
        blocks.append(nn.Sequential(convolution, nn.MaxPool2d((1, 2)), nn.BatchNorm2d(stream.filters), nn.LeakyReLU()))
    return blocks
