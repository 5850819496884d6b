<?xml version="1.0" encoding="UTF-8"?>
<!--
  The nodes load this unless you name a profile of your own. If you do, copy the property into it.

  Fast DDS 3 asks its peers for each type that it has not seen, and matches no endpoint of that type
  until the reply has come. It drops a reply that is too quick, and then never finds those topics.
  It also changes its table of such requests without a lock. ROS 2 does not need the lookup.
-->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="surefoot" is_default_profile="true">
    <rtps>
      <propertiesPolicy>
        <properties>
          <property>
            <name>fastdds.type_propagation</name>
            <value>disabled</value>
          </property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
</profiles>
