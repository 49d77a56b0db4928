import itertools
from dataclasses import replace

import control
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qg_core import lab

# The simulated board's own constants.
EXACT = lab.Model(
    gain1=200 / 5720,
    gain2=100 / 5720,
    loss_time=20,
    coupling_time=100,
    sensor_lag=140,
    radiation=0,
    ambient=21,
)


@settings(max_examples=25)
@given(st.sampled_from([lab.Model(), EXACT]), st.floats(1e-3, 1), st.floats(1, 100), st.booleans())
def test_gains_agree_with_python_control(model, effort, push, integral):
    lqg = lab.LQG(model, effort=effort, process_noise=push, integral=integral)
    a, b, c = model.linearise()
    weights = np.diag([0, 0, 1, 1] + [1e-4, 1e-4] * integral)
    options = {"integral_action": c} if integral else {}
    gain, _, poles = control.dlqr(a, b, weights, effort * np.eye(2), **options)
    np.testing.assert_allclose(lqg.regulator_gain, gain, rtol=1e-6, atol=1e-9)
    assert np.abs(poles).max() < 1
    # python-control returns the gain of the one-step predictor, which is A times ours.
    predictor, _, _ = control.dlqe(a, b, c, push**2 * np.eye(2), np.diag([0.11, 0.18]) ** 2)
    np.testing.assert_allclose(a @ lqg.filter_gain, predictor, rtol=1e-6, atol=1e-9)


def test_the_filter_predicts_before_the_update_from_the_clipped_power():
    lqg, model = lab.LQG(), lab.Model()
    run = lab.run(lab.SimulatedBoard(1), lqg, 300)
    assert run.powers[0].tolist() == [100, 100] and run.powers[-1].max() < 100
    a, b, c = model.linearise()
    gain = a @ lqg.filter_gain
    predictor = control.ss(a - gain @ c, np.hstack([b, gain]), c, 0, dt=1)
    inputs = np.hstack([run.powers - model.steady_powers(), run.readings - 40])
    response = control.forced_response(predictor, run.times, inputs.T, np.tile(inputs[0, 2:], 2))
    np.testing.assert_allclose(run.residuals, run.readings - 40 - response.outputs.T, atol=1e-5)


@pytest.mark.parametrize("factors", list(itertools.product([1 / 1.3, 1 / 0.7], repeat=4)))
def test_integral_action_holds_a_plant_that_is_30_percent_off(factors):
    one, two, loss, lag = factors
    model = replace(
        EXACT,
        gain1=EXACT.gain1 * one,
        gain2=EXACT.gain2 * two,
        loss_time=20 * loss,
        coupling_time=100 * loss,
        sensor_lag=140 * lag,
    )
    run = lab.run(lab.SimulatedBoard(2, coarse=True), lab.LQG(model, integral=True), 2000)
    assert np.abs(run.between(1200).readings - 40).max() < 0.5


def test_the_plain_form_leaves_an_offset_that_integral_action_removes():
    weak = [lab.WeakHeater(start=0, heater=side, remaining=0.7) for side in (1, 2)]
    plain, summed = (
        lab.run(lab.SimulatedBoard(3), lab.LQG(integral=on), 2000, faults=weak).between(1200)
        for on in (False, True)
    )
    assert (plain.readings.mean(axis=0) < 39.5).all()
    assert np.abs(summed.readings.mean(axis=0) - 40).max() < 0.1


def test_a_long_saturation_does_not_wind_up():
    dead = [lab.WeakHeater(start=0, stop=2000, heater=2, remaining=0)]
    run = lab.run(lab.SimulatedBoard(4), lab.LQG(integral=True), 3500, faults=dead)
    assert run.between(300, 2000).powers[:, 1].min() > 90
    assert run.readings[:, 1].max() < 43
    assert np.abs(run.between(3000).readings.mean(axis=0) - 40).max() < 0.2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lab.LQG(set_point=10), "above the room"),
        (lambda: lab.LQG(set_point=80), "100 % can hold"),
        (lambda: lab.LQG(effort=0), "effort=0"),
        (lambda: lab.LQG(integral="no"), "True or False"),
        (lambda: lab.LQG(sensor_noise=0.1), "two numbers"),
        (lambda: lab.LQG("model"), r"pass Model\("),
        (lambda: lab.Steps({0: (120, 0)}), "at most 100"),
        (lambda: lab.Steps([(0, 50)]), "mapping"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
