"""Every way to choose seeds. A new one is a module and a line here."""

from typing import Annotated

from pydantic import Field

from app.analytics.seeds.certified.method import Certified

AnySeedMethod = Annotated[Certified, Field(discriminator="type")]
