"""Matrix exponential learning at a fixed step. Try it: testbed run experiment.toml --learner THIS_FILE.py"""
from typing import Any, List

import numpy as np

STEP = 0.5


class Learner:
    def __init__(self, layout: Any) -> None:
        # A score matrix Y for each user and subband. layout also has .receive_antennas and .tones.
        self.scores = [np.zeros((layout.subbands, m, m), complex) for m in layout.antennas]
        self.weights = layout.subband_weights[:, None]

    def update(self, measurement: Any) -> List[np.ndarray]:
        # Called for each frame. measurement also has .channels, .precision, .noise, .carried, .present, .frame and .lead.
        covariances = []
        for scores, gradient in zip(self.scores, measurement.gradients):
            scores += STEP * gradient  # Y <- Y + step * V, where V = H' inv(W) H is the gradient of the sum rate
            values, vectors = np.linalg.eigh(scores)
            powers = self.weights * np.exp(values - values.max())  # less the largest, so that exp cannot overflow
            powers /= powers.sum()  # Q = exp(Y) / tr exp(Y): a user's traces sum to 1
            covariances.append(vectors * powers[:, None, :] @ vectors.conj().swapaxes(1, 2))
        return covariances  # a [subbands, M, M] array for each user
