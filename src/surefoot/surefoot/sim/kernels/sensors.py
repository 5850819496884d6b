"""What ideal sensors would read. Each reports its mean over the control tick."""

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import Buffer, Record, Records
from surefoot.geometry.vectors import (
    ZERO,
    Vec,
    add,
    apply,
    apply_transposed,
    cross,
    dot,
    mat,
    put,
    quat,
    rotation,
    scale,
    sub,
    vec,
)


@inline
def _imu_velocity(sensors: Record, base: Record) -> Vec:
    arm = apply(rotation(quat(base.xyzw)), vec(sensors.imu_in_trunk))
    return add(vec(base.linear_velocity), cross(vec(base.angular_velocity), arm))


@kernel
def begin_tick(sensors: Record, base: Record) -> None:
    """Start the IMU's means afresh."""
    put(sensors.imu_velocity, _imu_velocity(sensors, base))
    put(sensors.gyro, ZERO)
    put(sensors.accel, ZERO)


@kernel
def sample_imu(world: Record, sensors: Record, base: Record, weight: float) -> None:
    """Add the step that has just ended to the IMU's means."""
    R, velocity = rotation(quat(base.xyzw)), _imu_velocity(sensors, base)
    acceleration = scale(1.0 / world.dt, sub(velocity, vec(sensors.imu_velocity)))
    accel = apply_transposed(R, sub(acceleration, vec(world.gravity)))
    gyro = apply_transposed(R, vec(base.angular_velocity))
    put(sensors.imu_velocity, velocity)
    put(sensors.accel, add(vec(sensors.accel), scale(weight, accel)))
    put(sensors.gyro, add(vec(sensors.gyro), scale(weight, gyro)))


@kernel
def sample_gauges(bodies: Records, probes: Records, gauges: Records, weight: float) -> None:
    """Add to each gauge its cleat's impulse along the sole's normal, times `weight`."""
    for gauge in gauges:
        up = apply(mat(bodies[gauge.body].R), vec(gauge.axis))
        gauge.force += weight * dot(up, vec(probes[gauge.probe].impulse))


@kernel
def share_load(gauges: Records, twisting: Buffer) -> None:
    """Spread one foot's load as equally stiff cleats would, keeping its sum and its centre.

    A rigid sole on more than three points leaves their shares open, and the solver's choice is
    arbitrary. `twisting` projects on the patterns of force that carry no net load.
    """
    share = 1.0
    for i in range(len(gauges)):
        gauge = gauges[i]
        gauge.excess = 0.0
        for j in range(len(gauges)):
            gauge.excess += twisting[i, j] * gauges[j].force
        if gauge.excess > 0.0:
            share = min(share, max(gauge.force, 0.0) / gauge.excess)  # a cleat cannot pull
    for gauge in gauges:
        gauge.force -= share * gauge.excess
