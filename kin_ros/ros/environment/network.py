"""Keeping DDS traffic on this computer, where no real robot can hear it."""

from __future__ import annotations

import atexit
import os
import random
import socket
from contextlib import ExitStack

from kin_ros.errors import KinRosError

# Low IDs are the ones people pick by hand; above 101 the ports reach Linux's ephemeral range.
_PRIVATE_DOMAINS = range(32, 102)
_claims = ExitStack()
atexit.register(_claims.close)


def keep_traffic_local(own_domain: bool = False) -> None:
    """Limit discovery to this computer, for this process and its children. Call it before ROS starts.

    A discovery range that the user has chosen is left alone.

    Args:
        own_domain: Also set ``ROS_DOMAIN_ID`` to one that nothing else on this computer uses.
    """
    os.environ.update(local_discovery_variables())
    if own_domain:
        os.environ["ROS_DOMAIN_ID"] = str(claim_free_domain())


def local_discovery_variables() -> dict[str, str]:
    """Return the environment variables that limit discovery, or none if the user has chosen a range."""
    distribution = os.environ.get("ROS_DISTRO")
    if distribution == "humble":
        name, local, network = "ROS_LOCALHOST_ONLY", "1", "0"
    else:
        name, local, network = "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST", "SUBNET"
    value = os.environ.get(name)
    # Sourcing an installed ROS sets the network-wide value, so there it shows no choice.
    chosen = value and not (distribution and value == network)
    return {} if chosen else {name: local}


def claim_free_domain() -> int:
    """Return a domain ID with no node on this computer, reserved until this process ends."""
    for domain in random.SystemRandom().sample(_PRIVATE_DOMAINS, len(_PRIVATE_DOMAINS)):
        claim = socket.socket(socket.AF_UNIX)
        try:
            # An abstract socket is a lock that leaves no file and goes with its process.
            claim.bind(f"\0kin_ros_domain_{domain}")
            with socket.socket(type=socket.SOCK_DGRAM) as probe:
                probe.bind(("127.0.0.1", _first_participant_port(domain)))
        except OSError:
            claim.close()
        else:
            _claims.enter_context(claim)
            return domain
    raise KinRosError(
        f"every ROS domain from {_PRIVATE_DOMAINS[0]} to {_PRIVATE_DOMAINS[-1]} is in use on this computer"
    )


def _first_participant_port(domain: int) -> int:
    """Return the UDP port on which the first DDS participant of a domain listens for discovery."""
    return 7410 + 250 * domain
