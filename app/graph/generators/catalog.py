"""The generators. To add one, write its module and list it here."""

from typing import Annotated

from pydantic import Field

from app.graph.generators.barabasi_albert import BarabasiAlbert
from app.graph.generators.configuration import ConfigurationModel
from app.graph.generators.erdos_renyi import ErdosRenyi
from app.graph.generators.kronecker import Kronecker
from app.graph.generators.watts_strogatz import WattsStrogatz

AnyGenerator = Annotated[
    ErdosRenyi | BarabasiAlbert | WattsStrogatz | Kronecker | ConfigurationModel,
    Field(discriminator="type"),
]
