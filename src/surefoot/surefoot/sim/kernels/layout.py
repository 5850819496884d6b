"""The records that hold a world. Kernels get arrays of them, and allocate nothing.

Spatial vectors have the linear part first and world axes. They are taken about the origin of
their tree's root, so that precision does not depend on how far the robot has walked.
"""

from surefoot.core.layout import record_type

WORLD = record_type(
    dt=float,
    gravity=(3,),
    ground_normal=(3,),  # of a plane through the origin
    ground_friction=float,
    supply=float,  # [V]
    steps=int,
    # How the solver is faring, summed over all steps.
    rounds=int,
    sweeps=int,
    unconverged_steps=int,
)

# The floating base of a tree. Its bodies are first_body <= i < end_body, parents first.
BASE = record_type(
    first_body=int,
    end_body=int,
    position=(3,),
    xyzw=(4,),
    linear_velocity=(3,),
    angular_velocity=(3,),
    external_wrench=(6,),
    inverse_inertia=(6, 6),  # of the whole articulated tree
)

BODY = record_type(
    parent=int,
    base=int,
    slides=bool,
    R_parent_joint=(3, 3),
    joint_in_parent=(3,),
    axis=(3,),
    mass=float,
    centre=(3,),
    tensor=(3, 3),
    first_probe=int,
    end_probe=int,
    reach=float,  # of its probes, from its origin
    position=float,  # of its joint
    velocity=float,
    # Found by the kinematics pass.
    R=(3, 3),
    origin=(3,),
    S=(6,),  # twist per unit of joint velocity
    twist=(6,),
    bias_acceleration=(6,),
    rigid_inertia=(6, 6),
    bias_impulse=(6,),  # needed to keep every joint's velocity for one step
    # The joint's present linear law: impulse = drive - added_inertia * change; or, if it is
    # locked, change = forced_change.
    drive=float,
    added_inertia=float,
    locked=bool,
    forced_change=float,
    # Found by the articulated-body passes.
    inertia=(6, 6),
    H=(6,),  # inertia S
    D=float,  # S . H
    mobility=float,  # 1 / (D + added_inertia), or 0 if locked
    impulse=(6,),
    twist_change=(6,),
    change=float,  # of the joint's velocity
    joint_impulse=float,
    slot=int,
)

# What stands between a motor and its body's joint: rotor, friction, backlash and end stops.
GEAR = record_type(
    lower=float,
    upper=float,
    half_backlash=float,
    armature=float,
    play=float,  # joint minus rotor position, within +-half_backlash
    rotor_velocity=float,
    load=float,  # torque passed to the joint in the last step
    # Set before each step, by a servo or directly.
    torque=float,
    damping=float,
    friction=float,
    # The mode: each is -1, 0 or 1.
    flank=int,  # which end of the backlash is in mesh
    slip=int,  # which way the rotor turns
    stop=int,  # which end stop holds the joint
    # Constant during a step.
    inertia=float,
    momentum=float,
    friction_impulse=float,
    slack_low=float,  # range of joint minus rotor velocity
    slack_high=float,
    lowest_velocity=float,
    highest_velocity=float,
)

SERVO = record_type(
    body=int,
    upstream=int,  # the servo that feeds this one's power
    wire_resistance=float,
    zero_offset=float,
    encoder_step=float,
    gain=float,  # duty per radian
    max_duty=float,
    torque_constant=float,
    back_emf=float,
    conductance=float,  # of the winding
    dry_friction=float,
    viscous_friction=float,
    stribeck_friction=float,
    stribeck_speed=float,
    load_friction=float,
    encoder=float,
    duty=float,
    voltage=float,
    # This servo and those after it draw chain_conductance * upstream voltage - chain_current.
    chain_conductance=float,
    chain_current=float,
)

# A sphere, or a point, that stands for part of a body's surface.
PROBE = record_type(
    centre=(3,),
    radius=float,
    impulse=(3,),  # that it took in the last step, in world axes
)

CONTACT = record_type(
    probe=int,
    body=int,  # pushed along the normal
    other=int,  # pushed the other way; NOTHING for the fixed world
    point=(3,),  # in the world
    axes=(3, 3),  # rows: the normal, then two tangents
    gap=float,
    friction=float,
    impulse=(3,),  # along `axes`
    # Set by the solver.
    slot=int,
    other_slot=int,
    arm=(3,),
    other_arm=(3,),
    least_speed=float,  # along the normal
    W=(3, 3),  # velocity per impulse, along `axes`
    inverse_W=(3, 3),
    slip_ratio=float,  # sliding speed per tangential impulse
)

# A body in contact. The solver works on these alone, however many points each one has.
SLOT = record_type(
    body=int,
    first_sibling=int,  # the slots of the same tree
    end_sibling=int,
    twist=(6,),
    root_wrenches=(6, 6),  # what reaches the root of each unit wrench on this body
)

SENSORS = record_type(
    imu_in_trunk=(3,),
    imu_velocity=(3,),  # in world axes, after the last step
    gyro=(3,),  # means over the control tick, in the trunk's axes
    accel=(3,),
)

GAUGE = record_type(
    body=int,
    probe=int,
    axis=(3,),  # the sole's normal, in the body's frame
    force=float,
    excess=float,  # the part of `force` that only twists the sole
)
