"""The one table of forms, against the spec's schema and the .ctl's own codes."""

from typing import get_args

from crabsafe.gmacs import forms
from crabsafe.gmacs.codes import CurveForm
from crabsafe.inputs.spec.schema.curve import CurveSpec
from crabsafe.inputs.spec.schema.fishing import Component
from crabsafe.inputs.spec.schema.population import Growth, Initial
from crabsafe.inputs.spec.schema.projection import ProjectionSpec


def test_every_name_and_key_is_the_spec_s():
    for table, block, field in (
        (forms.GROWTH, Growth, "form"),
        (forms.LIKELIHOODS, Component, "likelihood"),
        (forms.STARTS, Initial, "state"),
        (forms.RECRUITS, ProjectionSpec, "recruitment"),
    ):
        choices = get_args(block.model_fields[field].annotation)
        assert {form.name for form in table.values()} <= set(choices)
    keys = {key.partition(".")[0] for form in forms.CURVES.values() for key in form.keys}
    assert keys <= set(CurveSpec.model_fields)


def test_the_codes_of_flat_curves_changed_places():
    assert [forms.curve_code(CurveForm.ONE, layout) for layout in (15, 29)] == [5, 6]
    assert [forms.curve_code(CurveForm.LOGISTIC, layout) for layout in (15, 29)] == [2, 2]
