"""The source of `rsmasim_defaults`, the last entry of the defaults list in conf/config.yaml.

It lets `hydra.compose` give the defaults that the command has. Options choose each other in both
directions (`access=ddma` brings an optimiser, and `optimizer=ccp` an access scheme), which a
defaults list cannot say. Hydra imports this file for every program, so rsmasim is imported on use.
"""

from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf

GROUP = "rsmasim_defaults"


class Defaults(ConfigSource):
    """A config's name lists the chosen options, as in study=ber,channel=None."""

    @staticmethod
    def scheme() -> str:
        return "rsmasim"

    def load_config(self, config_path: str) -> ConfigResult:
        from rsmasim.config.layers import defaults_for

        words = config_path.removeprefix(f"{GROUP}/").removesuffix(".yaml").split(",")
        chosen = dict(word.strip().split("=") for word in words if not word.endswith("=None"))
        config = OmegaConf.create(defaults_for(chosen))
        return ConfigResult(self.provider, self.full_path(), config, {"package": "_global_"})

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return config_path.strip("/") in ("", GROUP)

    def is_config(self, config_path: str) -> bool:
        return config_path.startswith(f"{GROUP}/")

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        return []
