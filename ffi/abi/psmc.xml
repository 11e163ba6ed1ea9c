<abi-corpus version='2.1'>
  <elf-function-symbols>
    <elf-symbol name='psmc_backend_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_codec_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_codec_info' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_codec_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_context_backend' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_context_free' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_context_new' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_decode_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_encode' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_encode_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_is_erased' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_is_guaranteed' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_last_error' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_repair' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_repair_batch' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_status_name' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_version' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='psmc_version_number' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='psmc.c' language='LANG_C99'>
    <type-decl name='bool' size-in-bits='8' id='c894953d'/>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <class-decl name='psmc_config' size-in-bits='320' is-struct='yes' visibility='default' id='224a5dbf'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='format' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='levels' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='payload_bytes' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='errors' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='fully_stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='cells' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='scheme' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='layout' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_correction' size-in-bits='64' is-struct='yes' visibility='default' id='70455ad9'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='cell' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='read_level' type-id='149c6638' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='48'>
        <var-decl name='restored_level' type-id='149c6638' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_defect' size-in-bits='64' is-struct='yes' visibility='default' id='8e7126ec'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='cell' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='min_level' type-id='149c6638' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='48'>
        <var-decl name='max_level' type-id='149c6638' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_info' size-in-bits='288' is-struct='yes' visibility='default' id='c7cea7bd'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='cells' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='stored_bytes' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='96'>
        <var-decl name='radius' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='160'>
        <var-decl name='fully_stuck' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='mask_rows' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='224'>
        <var-decl name='scheme' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='max_corrections' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_options' size-in-bits='96' is-struct='yes' visibility='default' id='506aea5d'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='threads' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='backend' type-id='8f92235e' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='psmc_report' size-in-bits='128' is-struct='yes' visibility='default' id='31928923'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='status' type-id='d99df364' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='32'>
        <var-decl name='cells' type-id='8f92235e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='reserved' type-id='337c1cdd' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__uint16_t' type-id='f0981eeb' id='253c2d2a'/>
    <typedef-decl name='__uint32_t' type-id='f0981eec' id='62f1140c'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='psmc_status' type-id='3ff5601b' id='d99df364'/>
    <typedef-decl name='size_t' type-id='f0981eed' id='b59d7dce'/>
    <typedef-decl name='uint16_t' type-id='253c2d2a' id='149c6638'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <array-type-def dimensions='1' type-id='8f92235e' size-in-bits='64' id='337c1cdd'>
      <subrange length='2' type-id='f0981eed' id='52efc4ef'/>
    </array-type-def>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eec'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eed'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='f0981eeb'/>
    <pointer-type-def type-id='c894953d' size-in-bits='64' id='d8e6b335'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <qualified-type-def type-id='55190efd' const='yes' id='6b9fe7ac'/>
    <pointer-type-def type-id='6b9fe7ac' size-in-bits='64' id='f2b977f2'/>
    <qualified-type-def type-id='224a5dbf' const='yes' id='f3380804'/>
    <pointer-type-def type-id='f3380804' size-in-bits='64' id='0f34e06a'/>
    <qualified-type-def type-id='de456a44' const='yes' id='c6eb2cb5'/>
    <pointer-type-def type-id='c6eb2cb5' size-in-bits='64' id='c3373e4d'/>
    <qualified-type-def type-id='8e7126ec' const='yes' id='d422cdeb'/>
    <pointer-type-def type-id='d422cdeb' size-in-bits='64' id='b3c9e6d3'/>
    <qualified-type-def type-id='506aea5d' const='yes' id='2ab55ce4'/>
    <pointer-type-def type-id='2ab55ce4' size-in-bits='64' id='0981184a'/>
    <qualified-type-def type-id='b59d7dce' const='yes' id='d0fa5dde'/>
    <pointer-type-def type-id='d0fa5dde' size-in-bits='64' id='ee21e71c'/>
    <qualified-type-def type-id='b96825af' const='yes' id='2b61797f'/>
    <pointer-type-def type-id='2b61797f' size-in-bits='64' id='9f7200cf'/>
    <pointer-type-def type-id='55190efd' size-in-bits='64' id='c743a8fd'/>
    <pointer-type-def type-id='c743a8fd' size-in-bits='64' id='8682ca75'/>
    <pointer-type-def type-id='de456a44' size-in-bits='64' id='e33f2ab2'/>
    <pointer-type-def type-id='e33f2ab2' size-in-bits='64' id='54700d48'/>
    <pointer-type-def type-id='70455ad9' size-in-bits='64' id='70b66f91'/>
    <pointer-type-def type-id='c7cea7bd' size-in-bits='64' id='06faaecd'/>
    <pointer-type-def type-id='31928923' size-in-bits='64' id='86380763'/>
    <pointer-type-def type-id='b96825af' size-in-bits='64' id='ae3e8ca6'/>
    <class-decl name='psmc_codec' is-struct='yes' visibility='default' is-declaration-only='yes' id='55190efd'/>
    <class-decl name='psmc_context' is-struct='yes' visibility='default' is-declaration-only='yes' id='de456a44'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='psmc_codec_new' mangled-name='psmc_codec_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_codec_new'>
      <parameter type-id='0f34e06a' name='config'/>
      <parameter type-id='8682ca75' name='codec'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_codec_free' mangled-name='psmc_codec_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_codec_free'>
      <parameter type-id='c743a8fd' name='codec'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_codec_info' mangled-name='psmc_codec_info' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_codec_info'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='06faaecd' name='info'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_context_new' mangled-name='psmc_context_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_context_new'>
      <parameter type-id='f2b977f2' name='codec'/>
      <parameter type-id='0981184a' name='options'/>
      <parameter type-id='54700d48' name='context'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_context_free' mangled-name='psmc_context_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_context_free'>
      <parameter type-id='e33f2ab2' name='context'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='psmc_context_backend' mangled-name='psmc_context_backend' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_context_backend'>
      <parameter type-id='c3373e4d' name='context'/>
      <return type-id='8f92235e'/>
    </function-decl>
    <function-decl name='psmc_backend_name' mangled-name='psmc_backend_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_backend_name'>
      <parameter type-id='8f92235e' name='backend'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_encode' mangled-name='psmc_encode' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_encode'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode' mangled-name='psmc_decode' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='ae3e8ca6' name='payload'/>
      <parameter type-id='b59d7dce' name='payload_bytes'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_repair' mangled-name='psmc_repair' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_repair'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='70b66f91' name='corrections'/>
      <parameter type-id='b59d7dce' name='correction_capacity'/>
      <parameter type-id='86380763' name='report'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_is_erased' mangled-name='psmc_is_erased' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_is_erased'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_bytes'/>
      <parameter type-id='8f92235e' name='level'/>
      <parameter type-id='d8e6b335' name='erased'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_is_guaranteed' mangled-name='psmc_is_guaranteed' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_is_guaranteed'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_count'/>
      <parameter type-id='d8e6b335' name='guaranteed'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_encode_batch' mangled-name='psmc_encode_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_encode_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='9f7200cf' name='payloads'/>
      <parameter type-id='b59d7dce' name='payload_stride'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='ee21e71c' name='defect_offsets'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_decode_batch' mangled-name='psmc_decode_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_decode_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='9f7200cf' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='ae3e8ca6' name='payloads'/>
      <parameter type-id='b59d7dce' name='payload_stride'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_repair_batch' mangled-name='psmc_repair_batch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_repair_batch'>
      <parameter type-id='e33f2ab2' name='context'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='ae3e8ca6' name='stored'/>
      <parameter type-id='b59d7dce' name='stored_stride'/>
      <parameter type-id='b3c9e6d3' name='defects'/>
      <parameter type-id='ee21e71c' name='defect_offsets'/>
      <parameter type-id='70b66f91' name='corrections'/>
      <parameter type-id='b59d7dce' name='correction_capacity'/>
      <parameter type-id='86380763' name='reports'/>
      <return type-id='d99df364'/>
    </function-decl>
    <function-decl name='psmc_last_error' mangled-name='psmc_last_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_last_error'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_status_name' mangled-name='psmc_status_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_status_name'>
      <parameter type-id='d99df364' name='status'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_version' mangled-name='psmc_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_version'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='psmc_version_number' mangled-name='psmc_version_number' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='psmc_version_number'>
      <return type-id='8f92235e'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
