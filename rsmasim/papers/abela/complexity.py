"""Operation counts of the receivers of Abela et al."""

import math


def operation_counts(samples: int, points: int, common_streams: int = 1) -> dict[str, int]:
    """Operations for one frame of `samples` symbols from a constellation of `points`.

    `sic` is the paper's eq. 34, n sum_{k=1,2} (4 C M + 2 M^C)(3 - k) + M^2. `transforms` is its
    count for the SIC-free receiver, a DAFT and an IDAFT of 2 n + n log2 n each. `sic_free` adds the
    two detections, which the paper leaves out as steps that both receivers share. C, which is
    `common_streams`, is the paper's number of channels between the transmitter and a user.
    """
    detection = samples * (4 * common_streams * points + 2 * points**common_streams)
    transforms = 2 * round(2 * samples + samples * math.log2(samples))
    return {
        "sic": 3 * detection + points**2,
        "transforms": transforms,
        "sic_free": transforms + 2 * detection,
    }
